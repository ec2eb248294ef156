// From decoded files to the views that are solved.

#ifndef FACET_CORE_IO_VIEWS_H_
#define FACET_CORE_IO_VIEWS_H_

#include <array>

#include "facet/raster.h"

namespace facet {

// The left and the right half of a frame whose width is even.
std::array<Image, 2> SplitSideBySide(Image frame);

// Also masks the pixels of `image` at which `mask`, of the same size, is black or transparent.
void ApplyMask(const Image& mask, Image& image);

}  // namespace facet

#endif  // FACET_CORE_IO_VIEWS_H_
