// NumPy's arrays as fields: a Python dictionary of type, order and shape, then the values.

#include <cmath>
#include <limits>
#include <vector>

#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "core/base/status.h"
#include "core/io/codecs/bytes.h"
#include "core/io/codecs/interruption.h"
#include "core/io/codecs/readers.h"

namespace facet {
namespace {

struct Header {
  RasterSize size;
  int components = 1;
  int value_bytes = 0;
  std::endian byte_order = std::endian::little;
  bool fortran_order = false;
  std::string_view values;
};

// The dictionary's text from the key's value on. Empty if there is no such key.
std::string_view ValueOf(std::string_view dictionary, std::string_view key) {
  const size_t colon = dictionary.find(':', dictionary.find(key));
  if (colon == std::string_view::npos) return {};
  const size_t value = dictionary.find_first_not_of(' ', colon + 1);
  return value == std::string_view::npos ? "" : dictionary.substr(value);
}

absl::Status ParseShape(std::string_view text, Header& header) {
  const size_t end = text.find(')');
  if (!text.starts_with('(') || end == std::string_view::npos) return Damaged("NPY", "no shape");
  std::vector<int> shape;
  for (const absl::string_view side :
       absl::StrSplit(absl::string_view(&text[1], end - 1), ',', absl::SkipWhitespace())) {
    if (!absl::SimpleAtoi(side, &shape.emplace_back()) || shape.back() <= 0)
      return Damaged("NPY", "impossible shape");
  }
  if (shape.size() == 2) shape.push_back(1);
  if (shape.size() != 3 || shape[2] > 2) {
    return BadInput("UNSUPPORTED_FORMAT",
                    "the NPY file does not have a field's shape; save disparity as (height, width) "
                    "and flow as (height, width, 2)");
  }
  header.size = {shape[1], shape[0]};
  header.components = shape[2];
  return absl::OkStatus();
}

absl::StatusOr<Header> ParseHeader(std::string_view bytes) {
  constexpr size_t kVersionAt = 6;
  constexpr size_t kLengthAt = 8;
  constexpr size_t kMaxLength = 10'000;  // NumPy's own limit.
  if (bytes.size() < kLengthAt + sizeof(uint32_t)) return CutOff("NPY");
  const bool is_short = bytes[kVersionAt] == 1;
  const size_t length =
      is_short ? LoadNumber<uint16_t>(&bytes[kLengthAt]) : LoadNumber<uint32_t>(&bytes[kLengthAt]);
  if (length > kMaxLength) return Damaged("NPY", "the header is too long");
  bytes.remove_prefix(kLengthAt + (is_short ? sizeof(uint16_t) : sizeof(uint32_t)));
  if (length > bytes.size()) return CutOff("NPY");
  const std::string_view dictionary = bytes.substr(0, length);

  const std::string_view type = ValueOf(dictionary, "'descr'").substr(0, 5);
  if (type != "'<f4'" && type != "'>f4'" && type != "'<f8'" && type != "'>f8'") {
    return BadInput(
        "UNSUPPORTED_FORMAT",
        "the NPY file holds neither float32 nor float64; convert the array with astype('float32')");
  }
  const std::string_view order = ValueOf(dictionary, "'fortran_order'");
  if (!order.starts_with("True") && !order.starts_with("False")) return Damaged("NPY", "no order");
  Header header{.value_bytes = type[3] - '0',
                .byte_order = type[1] == '<' ? std::endian::little : std::endian::big,
                .fortran_order = order.starts_with("True"),
                .values = bytes.substr(length)};
  FACET_RETURN_IF_ERROR(ParseShape(ValueOf(dictionary, "'shape'"), header));
  return header;
}

double ValueAt(const Header& header, int64_t x, int64_t y, int64_t component) {
  const auto [width, height] = header.size;
  const int64_t index = header.fortran_order ? (component * width + x) * height + y
                                             : (y * width + x) * header.components + component;
  const char* value = &header.values[index * header.value_bytes];
  return header.value_bytes == sizeof(float) ? LoadNumber<float>(value, header.byte_order)
                                             : LoadNumber<double>(value, header.byte_order);
}

}  // namespace

absl::StatusOr<RasterSize> ProbeNpy(std::string_view bytes) {
  FACET_ASSIGN_OR_RETURN(const Header header, ParseHeader(bytes));
  return header.size;
}

absl::StatusOr<Field> ReadNpy(std::string_view bytes) {
  using Limits = std::numeric_limits<float>;
  FACET_ASSIGN_OR_RETURN(const Header header, ParseHeader(bytes));
  const int pixel_bytes = header.components * header.value_bytes;
  if (std::ssize(header.values) / pixel_bytes < header.size.pixels()) return CutOff("NPY");

  const auto [width, height] = header.size;
  Field field;
  for (int c = 0; c < header.components; ++c) field.components.emplace_back(width, height);
  for (int y = 0; y < height; ++y) {
    if (Interruption::Requested()) return absl::CancelledError();
    for (int x = 0; x < width; ++x) {
      // One unknown component makes the whole pixel unknown.
      bool known = true;
      for (int c = 0; c < header.components; ++c)
        known &= std::abs(ValueAt(header, x, y, c)) <= Limits::max();
      for (int c = 0; c < header.components; ++c) {
        field[c](x, y) = known ? static_cast<float>(ValueAt(header, x, y, c)) : Limits::quiet_NaN();
      }
    }
  }
  return field;
}

}  // namespace facet
