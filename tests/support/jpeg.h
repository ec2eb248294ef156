// JPEG files for tests. facet itself only reads them.

#ifndef FACET_TESTS_SUPPORT_JPEG_H_
#define FACET_TESTS_SUPPORT_JPEG_H_

#include <string>

#include "facet/raster.h"

namespace facet::test {

// At high quality. One channel makes a grey file, three a colour one, and four CMYK.
std::string ToJpeg(const Image& image, bool progressive);

}  // namespace facet::test

#endif  // FACET_TESTS_SUPPORT_JPEG_H_
