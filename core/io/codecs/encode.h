// Rasters as the bytes of a file. None of them may be empty.

#ifndef FACET_CORE_IO_CODECS_ENCODE_H_
#define FACET_CORE_IO_CODECS_ENCODE_H_

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <string>

#include "core/base/simd.h"
#include "facet/raster.h"

namespace facet {

struct Rgb {
  uint8_t red;
  uint8_t green;
  uint8_t blue;

  friend bool operator==(const Rgb&, const Rgb&) = default;
};

// The integer that stands for a sample from 0 to 1. Others are clamped, and NaN becomes 0.
template <typename Sample>
Sample Quantize(float value) {
  constexpr float kMaximum = std::numeric_limits<Sample>::max();
  return static_cast<Sample>(Round(Min(Max(0.0F, value), 1.0F) * kMaximum));
}

// Middlebury's formats. NaN is written as their "unknown": +inf in PFM and 1e10 in FLO.
std::string EncodePfm(const Raster<float>& values);
std::string EncodeFlo(const Field& flow);

// NumPy's format, height by width.
std::string EncodeNpy(const Raster<int32_t>& values);
std::string EncodeNpy(const Raster<float>& values);
// Flow is height by width by 2. Unknown stays NaN.
std::string EncodeFieldNpy(const Field& field);

// KITTI's 16-bit PNG. A value that it cannot hold is stored as unknown.
std::string EncodeKittiPng(const Field& field);

// Compressed for speed rather than size, and without a colour profile.
std::string EncodePng(const Raster<uint8_t>& grey);
std::string EncodePng(const Raster<uint16_t>& grey);
std::string EncodePng(const Raster<Rgb>& colours);
// Without compression, which would save a third of a photograph and take longer than a quick solve.
std::string EncodePhotoPng(const Raster<Rgb>& colours);
// With 8 bits for an 8-bit image, and 16 for a deeper one. A mask becomes alpha.
std::string EncodePng(const Image& image);

}  // namespace facet

#endif  // FACET_CORE_IO_CODECS_ENCODE_H_
