// Files for tests, in the formats that facet only reads.

#ifndef FACET_TESTS_SUPPORT_IMAGE_FILES_H_
#define FACET_TESTS_SUPPORT_IMAGE_FILES_H_

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "facet/raster.h"

namespace facet::test {

// Random samples that the depth holds exactly.
Image RandomImage(int width, int height, int channels, int bit_depth);

std::string ToPnm(const Image& image, bool text);

// Colour has 24 bits, and grey a palette.
std::string ToBmp(const Image& image);

// From a colour image.
std::string ToWebp(const Image& image, bool lossless);

struct TiffStyle {
  const char* mode = "wl";  // As for TIFFOpen: 'l' or 'b' is the byte order, and '8' is BigTIFF.
  int compression = 1;      // The tag's value.
  int tile = 0;             // Its side, or 0 for strips.
  bool planar = false;
  int orientation = 1;
  bool dng = false;
  bool thumbnail = false;         // The page is marked as one, and stands for another.
  std::vector<uint16_t> palette;  // All reds, then greens and blues.
  const char* no_data = nullptr;  // As GDAL states it.
};
// A second or fourth channel is alpha.
std::string ToTiff(const Image& image, const TiffStyle& style = {});
// Between them, these take every path through the reader.
std::vector<TiffStyle> TiffStyles();

// Adds an EXIF block to a JPEG, PNG or WebP file of that size.
std::string WithOrientation(std::string file, int width, int height, int orientation);

// A baseline JPEG with 0 for its last coefficient, as some phones write it.
std::string WithZeroedScanHeader(std::string jpeg);

// Joins two JPEG files. `type` is the second one's, by default that of a stereo view.
std::string ToMpo(const std::string& first, const std::string& second, uint32_t type = 0x020002);

// `type` is such as "<f4", and `shape` such as "(2, 3)". The values of "<f2" are its bits.
std::string ToNpy(std::string_view type, std::string_view shape, bool fortran_order,
                  const std::vector<double>& values);

}  // namespace facet::test

#endif  // FACET_TESTS_SUPPORT_IMAGE_FILES_H_
