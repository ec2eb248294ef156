// A slow PNG reader that follows the specification and shares nothing with libpng.

#ifndef FACET_TESTS_CORE_IO_CODECS_REFERENCE_PNG_H_
#define FACET_TESTS_CORE_IO_CODECS_REFERENCE_PNG_H_

#include <string_view>

#include "facet/raster.h"

namespace facet::test {

// For small, valid files. Fully transparent pixels make a mask.
Image ReadPngByTheBook(std::string_view bytes);

}  // namespace facet::test

#endif  // FACET_TESTS_CORE_IO_CODECS_REFERENCE_PNG_H_
