// From files to the views that are solved.

#ifndef FACET_CORE_IO_VIEWS_H_
#define FACET_CORE_IO_VIEWS_H_

#include <array>
#include <optional>
#include <string_view>

#include "facet/raster.h"

namespace facet {

// The left and the right half of a frame whose width is even.
std::array<Image, 2> SplitSideBySide(Image frame);

// Also masks the pixels of `image` at which `mask`, of the same size, is black or transparent.
void ApplyMask(const Image& mask, Image& image);

// The views of a stereo camera's MPO, as files of one size that point into `bytes`. Nothing for any
// other file, such as a phone's JPEG whose second picture is a preview.
std::optional<std::array<std::string_view, 2>> SplitMpo(std::string_view bytes);

}  // namespace facet

#endif  // FACET_CORE_IO_VIEWS_H_
