// The readers behind the table of formats in decode.cc, and what they share.
//
// Each Probe function is given bytes that start with its format's signature, and returns a
// positive size. Each Read function is given bytes that its probe accepted, within the pixel limit.
// Both keep to the stored orientation.

#ifndef FACET_CORE_IO_CODECS_READERS_H_
#define FACET_CORE_IO_CODECS_READERS_H_

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <string_view>

#include "absl/status/statusor.h"
#include "core/io/decode.h"
#include "facet/raster.h"

namespace facet {

// A number in a file. The caller has checked that there are enough bytes, which need no alignment.
template <typename T>
T LoadNumber(const char* bytes, std::endian order = std::endian::little) {
  std::array<char, sizeof(T)> word;
  std::copy_n(bytes, sizeof(T), word.begin());
  if (order != std::endian::native) std::ranges::reverse(word);
  return std::bit_cast<T>(word);
}

// The steps from stored to upright, in this order.
struct Orientation {
  bool flip_x = false;
  bool flip_y = false;
  bool transpose = false;

  // From 1 to 8, as in EXIF and TIFF. Like viewers, takes any other value as upright.
  static Orientation FromTag(int tag);
};

RasterSize UprightSize(RasterSize stored, Orientation orientation);

// Needs room for one more channel. Fails only if interrupted.
absl::Status TurnUpright(Orientation orientation, Image& image);

absl::StatusOr<RasterSize> ProbePng(std::string_view bytes);
absl::StatusOr<Image> ReadPng(std::string_view bytes);
absl::StatusOr<Field> ReadKittiPng(std::string_view bytes);
absl::StatusOr<Field> ReadScaledPng(std::string_view bytes, double scale);
Orientation PngOrientation(std::string_view bytes);

absl::StatusOr<RasterSize> ProbeJpeg(std::string_view bytes);
absl::StatusOr<Image> ReadJpeg(std::string_view bytes);
Orientation JpegOrientation(std::string_view bytes);
// The data of the first such segment before the pixels, with its prefix. Empty if there is none.
std::string_view FindJpegSegment(std::string_view bytes, char marker, std::string_view prefix);

absl::StatusOr<RasterSize> ProbePnm(std::string_view bytes);
absl::StatusOr<Image> ReadPnm(std::string_view bytes);

absl::StatusOr<RasterSize> ProbeTiff(std::string_view bytes);
absl::StatusOr<Image> ReadTiff(std::string_view bytes);
absl::StatusOr<Field> ReadTiffField(std::string_view bytes);
Orientation TiffOrientation(std::string_view bytes);

absl::StatusOr<RasterSize> ProbeBmp(std::string_view bytes);
absl::StatusOr<Image> ReadBmp(std::string_view bytes);

absl::StatusOr<RasterSize> ProbeWebp(std::string_view bytes);
absl::StatusOr<Image> ReadWebp(std::string_view bytes);
Orientation WebpOrientation(std::string_view bytes);

absl::StatusOr<RasterSize> ProbePfm(std::string_view bytes);
absl::StatusOr<Field> ReadPfm(std::string_view bytes);

absl::StatusOr<RasterSize> ProbeFlo(std::string_view bytes);
absl::StatusOr<Field> ReadFlo(std::string_view bytes);

absl::StatusOr<RasterSize> ProbeNpy(std::string_view bytes);
absl::StatusOr<Field> ReadNpy(std::string_view bytes);

absl::Status CutOff(std::string_view format);
absl::Status Damaged(std::string_view format, std::string_view detail);
// For an image that is valid, but of a kind that is not read.
absl::Status Unsupported(std::string_view format, std::string_view feature);

// Masks the pixels of a float image that hold no data. Fails with PIXELS_INVALID if none is left.
absl::Status MaskEmptyPixels(Image& image);

// Makes a pixel NaN in every component if it is not finite in one.
void UnifyUnknown(Field& field);

// An image of 1 or 3 channels whose samples are still to be written.
Image AllocateImage(RasterSize size, int channels, int bit_depth);

// Fills row `y` from interleaved samples of the image's depth, in the host's byte order. With
// `alpha`, each pixel ends in one more sample, and those where it is 0 are masked.
void StoreRow(const void* samples, int y, Image& image, bool alpha = false);

// The first such pixel makes the mask, so an opaque image has none.
inline void MarkTransparent(int x, int y, Image& image) {
  if (image.mask.empty()) image.mask = Raster<uint8_t>(image.width(), image.height(), 255);
  image.mask(x, y) = 0;
}

// Drops a mask that hides everything: such an alpha is padding, as simulators write it.
void IgnoreBlankAlpha(Image& image);

}  // namespace facet

#endif  // FACET_CORE_IO_CODECS_READERS_H_
