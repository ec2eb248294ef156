#include "tests/fuzz/decoders.h"

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "core/io/decode.h"
#include "gtest/gtest.h"
#include "tests/fuzz/byte_reader.h"
#include "tests/fuzz/refusal.h"
#include "tests/fuzz/seeds.h"

namespace facet::fuzz {
namespace {

// Larger images take longer and reach no more code.
constexpr int64_t kMaxPixels = 4096;
// The bytes of a pixel, in PixelLayout's order.
constexpr int kPixelBytes[] = {1, 2, 4, 3, 3, 4, 4};

// Admission trusts the size in a header, so a decoder must keep to it.
void ExpectRasters(const std::vector<Raster<float>>& rasters, RasterSize size,
                   bool (*allowed)(float)) {
  EXPECT_TRUE(size.width > 0 && size.height > 0 && size.pixels() <= kMaxPixels);
  for (const Raster<float>& raster : rasters) {
    EXPECT_TRUE(raster.width() == size.width && raster.height() == size.height);
    EXPECT_TRUE(std::ranges::all_of(raster.values(), allowed));
  }
}

void ExpectImage(const Image& image, RasterSize size) {
  EXPECT_TRUE(image.channels.size() == 1 || image.channels.size() == 3);
  EXPECT_TRUE(image.mask.empty() || (RasterSize{image.mask.width(), image.mask.height()} == size));
  if (image.bit_depth == 32) {
    ExpectRasters(image.channels, size, [](float v) { return std::isfinite(v); });
  } else {
    EXPECT_TRUE(image.bit_depth == 8 || image.bit_depth == 16);
    ExpectRasters(image.channels, size, [](float v) { return v >= 0 && v <= 1; });
  }
}

template <typename T>
std::string BytesOf(T value) {
  return {reinterpret_cast<const char*>(&value), sizeof(value)};
}

}  // namespace

bool FuzzImage(std::string_view bytes) {
  const absl::StatusOr<Image> image = DecodeImage(bytes, kMaxPixels);
  if (Refused(image.status())) return false;
  ExpectImage(*image, ProbeImage(bytes, kMaxPixels).value());
  return true;
}

bool FuzzField(std::string_view bytes) {
  const absl::StatusOr<Field> field = DecodeField(bytes, kMaxPixels);
  if (Refused(field.status())) return false;
  EXPECT_TRUE(field->component_count() == 1 || field->component_count() == 2);
  ExpectRasters(field->components, ProbeField(bytes, kMaxPixels).value(),
                [](float v) { return !std::isinf(v); });
  return true;
}

bool FuzzPng(std::string_view bytes) { return FuzzImage(WithPngChecksums(bytes)); }
bool FuzzKitti(std::string_view bytes) { return FuzzField(WithPngChecksums(bytes)); }

bool FuzzMpo(std::string_view bytes) {
  const auto views = SplitMpo(bytes);
  if (!views) return false;
  // Admission takes the whole file's size for that of each view.
  for (const std::string_view view : *views)
    EXPECT_EQ(ProbeImage(view, INT64_MAX).value(), ProbeImage(bytes, INT64_MAX).value());
  return FuzzImage((*views)[1]);
}

bool FuzzRawPixels(std::string_view bytes) {
  ByteReader reader(bytes);
  RawPixels pixels = {.width = reader.Take<int32_t>(),
                      .height = reader.Take<int32_t>(),
                      .stride = reader.Take<int64_t>(),
                      .layout = static_cast<PixelLayout>(reader.Choose(std::size(kPixelBytes)))};
  pixels.data = reader.rest();
  const absl::StatusOr<Image> image = DecodeRawPixels(pixels, kMaxPixels);
  if (Refused(image.status())) return false;
  ExpectImage(*image, {pixels.width, pixels.height});
  return true;
}

std::vector<std::string> RawPixelSeeds() {
  constexpr int32_t kWidth = 3;
  constexpr int32_t kHeight = 2;
  std::vector<std::string> seeds;
  for (size_t layout = 0; layout < std::size(kPixelBytes); ++layout) {
    const int64_t row = int64_t{kWidth} * kPixelBytes[layout];
    for (const int64_t stride : {int64_t{0}, row + 5}) {
      seeds.push_back(BytesOf(kWidth) + BytesOf(kHeight) + BytesOf(stride) +
                      static_cast<char>(layout) + std::string(std::max(stride, row) + row, '?'));
    }
  }
  return seeds;
}

}  // namespace facet::fuzz
