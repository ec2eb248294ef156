// Rasters as the bytes of a file. None of them may be empty.

#ifndef FACET_CORE_IO_ENCODE_H_
#define FACET_CORE_IO_ENCODE_H_

#include <cstdint>
#include <string>

#include "facet/raster.h"

namespace facet {

struct Rgb {
  uint8_t red;
  uint8_t green;
  uint8_t blue;

  friend bool operator==(const Rgb&, const Rgb&) = default;
};

// Middlebury's formats. NaN is written as their "unknown": +inf in PFM and 1e10 in FLO.
std::string EncodePfm(const Raster<float>& values);
std::string EncodeFlo(const Field& flow);

// NumPy's format, height by width.
std::string EncodeNpy(const Raster<int32_t>& values);
std::string EncodeNpy(const Raster<float>& values);

// Compressed for speed rather than size, and without a colour profile.
std::string EncodePng(const Raster<uint8_t>& grey);
std::string EncodePng(const Raster<uint16_t>& grey);
std::string EncodePng(const Raster<Rgb>& colours);
// With 8 bits for an 8-bit image, and 16 for a deeper one. Samples are clamped to [0, 1].
std::string EncodePng(const Image& image);

}  // namespace facet

#endif  // FACET_CORE_IO_ENCODE_H_
