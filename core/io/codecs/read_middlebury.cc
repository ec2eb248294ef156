// Middlebury's fields, PFM and FLO: a short header, then interleaved 32-bit floats.

#include <algorithm>
#include <bit>
#include <charconv>
#include <cmath>
#include <limits>

#include "core/base/status.h"
#include "core/io/codecs/bytes.h"
#include "core/io/codecs/readers.h"

namespace facet {
namespace {

struct Layout {
  const char* format;
  RasterSize size;
  int channels = 1;
  std::endian byte_order = std::endian::little;
  bool bottom_up = false;
  float largest_known = std::numeric_limits<float>::max();
  std::string_view samples;
};

// Takes a number off the front of `text`, with the white space before it and one character after.
template <typename T>
absl::StatusOr<T> TakePfmNumber(std::string_view& text) {
  constexpr std::string_view kSpace = " \t\r\n";
  const size_t begin = text.find_first_not_of(kSpace);
  const size_t end = text.find_first_of(kSpace, begin);
  if (end == std::string_view::npos) return CutOff("PFM");
  T value = 0;
  const auto [stop, error] = std::from_chars(&text[begin], &text[end], value);
  if (error != std::errc() || stop != &text[end]) return Damaged("PFM", "bad number in the header");
  text.remove_prefix(end + 1);
  return value;
}

absl::StatusOr<Layout> ParsePfm(std::string_view bytes) {
  // The Scene Flow data sets store flow in the colour variant, with an unused third channel.
  Layout layout{.format = "PFM", .channels = bytes[1] == 'F' ? 3 : 1, .bottom_up = true};
  std::string_view rest = bytes.substr(2);
  FACET_ASSIGN_OR_RETURN(layout.size.width, TakePfmNumber<int>(rest));
  FACET_ASSIGN_OR_RETURN(layout.size.height, TakePfmNumber<int>(rest));
  FACET_ASSIGN_OR_RETURN(const double scale, TakePfmNumber<double>(rest));
  if (scale == 0 || !std::isfinite(scale)) return Damaged("PFM", "the scale has no sign");
  layout.byte_order = scale < 0 ? std::endian::little : std::endian::big;

  // After a header with Windows line ends, the line feed is not yet a sample.
  const bool after_return = bytes[bytes.size() - rest.size() - 1] == '\r';
  if (after_return && rest.starts_with('\n')) rest.remove_prefix(1);
  layout.samples = rest;
  return layout;
}

absl::StatusOr<Layout> ParseFlo(std::string_view bytes) {
  constexpr size_t kHeaderBytes = 12;
  if (bytes.size() < kHeaderBytes) return CutOff("FLO");
  return Layout{.format = "FLO",
                .size = {LoadNumber<int32_t>(&bytes[4], std::endian::little),
                         LoadNumber<int32_t>(&bytes[8], std::endian::little)},
                .channels = 2,
                .largest_known = 1e9F,
                .samples = bytes.substr(kHeaderBytes)};
}

absl::StatusOr<RasterSize> SizeOf(const absl::StatusOr<Layout>& layout) {
  if (!layout.ok()) return layout.status();
  if (layout->size.width <= 0 || layout->size.height <= 0) {
    return Damaged(layout->format, "the width and height must be positive");
  }
  return layout->size;
}

absl::StatusOr<Field> ReadSamples(const Layout& layout) {
  const auto [width, height] = layout.size;
  const size_t pixel_bytes = layout.channels * sizeof(float);
  const size_t row_bytes = pixel_bytes * width;
  if (layout.samples.size() / row_bytes < static_cast<size_t>(height)) return CutOff(layout.format);

  Field field;
  const int components = std::min(layout.channels, 2);
  for (int c = 0; c < components; ++c) field.components.emplace_back(width, height);
  for (int y = 0; y < height; ++y) {
    const char* pixel = &layout.samples[row_bytes * (layout.bottom_up ? height - 1 - y : y)];
    for (int x = 0; x < width; ++x, pixel += pixel_bytes) {
      // One unknown component makes the whole pixel unknown.
      bool known = true;
      for (int c = 0; c < components; ++c) {
        field[c](x, y) = LoadNumber<float>(pixel + c * sizeof(float), layout.byte_order);
        known &= std::abs(field[c](x, y)) <= layout.largest_known;
      }
      if (known) continue;
      for (int c = 0; c < components; ++c) field[c](x, y) = std::numeric_limits<float>::quiet_NaN();
    }
  }
  return field;
}

}  // namespace

absl::StatusOr<RasterSize> ProbePfm(std::string_view bytes) { return SizeOf(ParsePfm(bytes)); }
absl::StatusOr<RasterSize> ProbeFlo(std::string_view bytes) { return SizeOf(ParseFlo(bytes)); }

absl::StatusOr<Field> ReadPfm(std::string_view bytes) { return ReadSamples(*ParsePfm(bytes)); }
absl::StatusOr<Field> ReadFlo(std::string_view bytes) { return ReadSamples(*ParseFlo(bytes)); }

}  // namespace facet
