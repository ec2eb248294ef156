// JPEG files for tests and lessons. facet itself only reads them.

#ifndef FACET_TESTS_WORLDS_JPEG_H_
#define FACET_TESTS_WORLDS_JPEG_H_

#include <string>

#include "facet/raster.h"

namespace facet::test {

// One channel makes a grey file, three a colour one, and four CMYK.
std::string ToJpeg(const Image& image, bool progressive, int quality = 98);

}  // namespace facet::test

#endif  // FACET_TESTS_WORLDS_JPEG_H_
