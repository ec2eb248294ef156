// Fields as a short header and then an array: Middlebury's PFM and FLO, and NumPy's files.

#include <algorithm>
#include <bit>
#include <charconv>
#include <cmath>
#include <cstring>
#include <limits>
#include <vector>

#include "absl/strings/numbers.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_split.h"
#include "core/base/status.h"
#include "core/io/codecs/encode.h"
#include "core/io/codecs/readers.h"

namespace facet {
namespace {

struct Array {
  const char* format;
  RasterSize size;
  int channels = 1;             // A third is unused.
  bool channels_first = false;  // As PyTorch has them.
  bool fortran_order = false;
  bool bottom_up = false;
  std::string_view type = "f4";  // NumPy's code: the kind, then the bytes.
  std::endian byte_order = std::endian::little;
  float largest_known = std::numeric_limits<float>::max();
  std::string_view values;
};

// A sign, 5 bits of exponent and 10 of fraction.
double LoadHalf(const char* bytes, std::endian order) {
  const int bits = LoadNumber<uint16_t>(bytes, order);
  const int exponent = bits >> 10 & 31;
  const int fraction = bits & 1023;
  if (exponent == 31) return std::numeric_limits<double>::quiet_NaN();
  const double size =
      exponent == 0 ? std::ldexp(fraction, -24) : std::ldexp(1024 + fraction, exponent - 25);
  return bits >> 15 == 0 ? size : -size;
}

template <auto kLoad>
void LoadRow(const Array& array, const char* from, int64_t step, float* row) {
  for (int x = 0; x < array.size.width; ++x) {
    const auto value = static_cast<double>(kLoad(from + x * step, array.byte_order));
    row[x] = std::abs(value) <= array.largest_known ? static_cast<float>(value) : NAN;
  }
}

struct Type {
  std::string_view code;
  void (*load_row)(const Array& array, const char* from, int64_t step, float* row);
};
constexpr Type kTypes[] = {{"f2", LoadRow<LoadHalf>},
                           {"f4", LoadRow<LoadNumber<float>>},
                           {"f8", LoadRow<LoadNumber<double>>},
                           {"i1", LoadRow<LoadNumber<int8_t>>},
                           {"i2", LoadRow<LoadNumber<int16_t>>},
                           {"i4", LoadRow<LoadNumber<int32_t>>},
                           {"i8", LoadRow<LoadNumber<int64_t>>},
                           {"u1", LoadRow<LoadNumber<uint8_t>>},
                           {"u2", LoadRow<LoadNumber<uint16_t>>},
                           {"u4", LoadRow<LoadNumber<uint32_t>>},
                           {"u8", LoadRow<LoadNumber<uint64_t>>}};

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

absl::StatusOr<Array> ParsePfm(std::string_view bytes) {
  // The Scene Flow data sets store flow in the colour variant, with an unused third channel.
  Array array{.format = "PFM", .channels = bytes[1] == 'F' ? 3 : 1, .bottom_up = true};
  std::string_view rest = bytes.substr(2);
  FACET_ASSIGN_OR_RETURN(array.size.width, TakePfmNumber<int>(rest));
  FACET_ASSIGN_OR_RETURN(array.size.height, TakePfmNumber<int>(rest));
  FACET_ASSIGN_OR_RETURN(const double scale, TakePfmNumber<double>(rest));
  if (scale == 0 || !std::isfinite(scale)) return Damaged("PFM", "the scale has no sign");
  array.byte_order = scale < 0 ? std::endian::little : std::endian::big;

  // After a header with Windows line ends, the line feed is not yet a sample.
  const bool after_return = bytes[bytes.size() - rest.size() - 1] == '\r';
  if (after_return && rest.starts_with('\n')) rest.remove_prefix(1);
  array.values = rest;
  return array;
}

absl::StatusOr<Array> ParseFlo(std::string_view bytes) {
  constexpr size_t kHeaderBytes = 12;
  if (bytes.size() < kHeaderBytes) return CutOff("FLO");
  return Array{.format = "FLO",
               .size = {LoadNumber<int32_t>(&bytes[4]), LoadNumber<int32_t>(&bytes[8])},
               .channels = 2,
               .largest_known = 1e9F,
               .values = bytes.substr(kHeaderBytes)};
}

// The dictionary's text from the key's value on. Empty if there is no such key.
std::string_view ValueOf(std::string_view dictionary, std::string_view key) {
  const size_t colon = dictionary.find(':', dictionary.find(key));
  if (colon == std::string_view::npos) return {};
  const size_t value = dictionary.find_first_not_of(' ', colon + 1);
  return value == std::string_view::npos ? "" : dictionary.substr(value);
}

absl::Status ParseShape(std::string_view text, Array& array) {
  const size_t end = text.find(')');
  if (!text.starts_with('(') || end == std::string_view::npos) return Damaged("NPY", "no shape");
  std::vector<int> shape;
  for (const absl::string_view side :
       absl::StrSplit(absl::string_view(&text[1], end - 1), ',', absl::SkipWhitespace())) {
    if (!absl::SimpleAtoi(side, &shape.emplace_back()) || shape.back() <= 0)
      return Damaged("NPY", "impossible shape");
  }
  if (shape.size() == 2) shape.push_back(1);
  if (shape.size() == 4 && shape[0] == 1) shape.erase(shape.begin());  // A batch of one.
  if (shape.size() != 3 || std::min(shape[0], shape[2]) > 2) {
    return BadInput("UNSUPPORTED_FORMAT",
                    "the NPY file does not have a field's shape; save disparity as (height, width) "
                    "and flow as (height, width, 2) or (2, height, width)");
  }
  array.channels_first = shape[2] > 2;
  if (array.channels_first) std::ranges::rotate(shape, shape.begin() + 1);
  array.size = {shape[1], shape[0]};
  array.channels = shape[2];
  return absl::OkStatus();
}

absl::StatusOr<Array> ParseNpy(std::string_view bytes) {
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

  const std::string_view descr = ValueOf(dictionary, "'descr'");  // Such as '<f4', with the quotes.
  const auto* type = std::ranges::find_if(kTypes, [descr](const Type& candidate) {
    return descr.size() > 4 && descr.substr(2, 2) == candidate.code && descr[4] == '\'';
  });
  if (type == std::end(kTypes)) {
    return BadInput(
        "UNSUPPORTED_FORMAT",
        "the NPY file holds neither floats nor integers; convert the array with astype('float32')");
  }
  const std::string_view order = ValueOf(dictionary, "'fortran_order'");
  if (!order.starts_with("True") && !order.starts_with("False")) return Damaged("NPY", "no order");
  Array array{.format = "NPY",
              .fortran_order = order.starts_with("True"),
              .type = type->code,
              .byte_order = descr[1] == '>' ? std::endian::big : std::endian::little,
              .values = bytes.substr(length)};
  FACET_RETURN_IF_ERROR(ParseShape(ValueOf(dictionary, "'shape'"), array));
  return array;
}

absl::StatusOr<RasterSize> SizeOf(const absl::StatusOr<Array>& array) {
  if (!array.ok()) return array.status();
  if (array->size.width <= 0 || array->size.height <= 0) {
    return Damaged(array->format, "the width and height must be positive");
  }
  return array->size;
}

absl::StatusOr<Field> ReadValues(const Array& array) {
  const auto [width, height] = array.size;
  const int64_t bytes = array.type[1] - '0';
  if (std::ssize(array.values) / (array.channels * bytes) < array.size.pixels())
    return CutOff(array.format);

  // The bytes from one value to the next along each axis.
  const bool interleaved = array.fortran_order == array.channels_first;
  const int64_t pixel_step = interleaved ? array.channels * bytes : bytes;
  const int64_t channel_step = interleaved ? bytes : array.size.pixels() * bytes;
  const int64_t x_step = array.fortran_order ? height * pixel_step : pixel_step;
  const int64_t y_step = array.fortran_order ? pixel_step : width * pixel_step;
  const Type& type = *std::ranges::find(kTypes, array.type, &Type::code);
  Field field;
  for (int c = 0; c < std::min(array.channels, 2); ++c) {
    Raster<float>& component = field.components.emplace_back(width, height);
    for (int y = 0; y < height; ++y) {
      if (Interruption::Requested()) return absl::CancelledError();
      type.load_row(array, &array.values[c * channel_step + y * y_step], x_step,
                    component.row(array.bottom_up ? height - 1 - y : y));
    }
  }
  UnifyUnknown(field);
  return field;
}

static_assert(std::endian::native == std::endian::little,
              "values are written as they lie in memory");

// Writes `value` at `out`, and returns the position after it.
template <typename T>
char* Put(char* out, T value) {
  std::memcpy(out, &value, sizeof(value));
  return out + sizeof(value);
}

// Adds `count` bytes to `bytes`, and returns the first of them.
char* Extend(std::string& bytes, size_t count) {
  bytes.resize(bytes.size() + count);
  return bytes.data() + bytes.size() - count;
}

// `more_axes` follows the height and the width in the shape.
std::string NpyHeader(const char* type, int width, int height, const char* more_axes = "") {
  constexpr std::string_view kMagicAndVersion("\x93NUMPY\x01\x00", 8);
  constexpr size_t kHeaderBytes = 128;  // Holds any shape, and aligns the values as NumPy asks.
  constexpr uint16_t kTextBytes = kHeaderBytes - kMagicAndVersion.size() - sizeof(uint16_t);

  std::string bytes(kMagicAndVersion);
  Put(Extend(bytes, sizeof(kTextBytes)), kTextBytes);
  absl::StrAppendFormat(&bytes, "{'descr': '%s', 'fortran_order': False, 'shape': (%d, %d%s), }",
                        type, height, width, more_axes);
  bytes.resize(kHeaderBytes, ' ');
  bytes.back() = '\n';
  return bytes;
}

template <typename T>
std::string Npy(const Raster<T>& values, const char* type) {
  std::string bytes = NpyHeader(type, values.width(), values.height());
  bytes.append(reinterpret_cast<const char*>(values.data()), values.values().size_bytes());
  return bytes;
}

}  // namespace

absl::StatusOr<RasterSize> ProbePfm(std::string_view bytes) { return SizeOf(ParsePfm(bytes)); }
absl::StatusOr<RasterSize> ProbeFlo(std::string_view bytes) { return SizeOf(ParseFlo(bytes)); }
absl::StatusOr<RasterSize> ProbeNpy(std::string_view bytes) { return SizeOf(ParseNpy(bytes)); }

absl::StatusOr<Field> ReadPfm(std::string_view bytes) { return ReadValues(*ParsePfm(bytes)); }
absl::StatusOr<Field> ReadFlo(std::string_view bytes) { return ReadValues(*ParseFlo(bytes)); }
absl::StatusOr<Field> ReadNpy(std::string_view bytes) { return ReadValues(*ParseNpy(bytes)); }

std::string EncodePfm(const Raster<float>& values) {
  constexpr float kUnknown = std::numeric_limits<float>::infinity();
  std::string bytes = absl::StrFormat("Pf\n%d %d\n-1\n", values.width(), values.height());
  char* out = Extend(bytes, values.values().size_bytes());
  for (int y = values.height() - 1; y >= 0; --y) {
    for (const float value : std::span(values.row(y), values.width())) {
      out = Put(out, std::isnan(value) ? kUnknown : value);
    }
  }
  return bytes;
}

std::string EncodeFlo(const Field& flow) {
  constexpr float kUnknown = 1e10F;
  const std::span<const float> u = flow[0].values();
  const std::span<const float> v = flow[1].values();
  std::string bytes = "PIEH";
  char* out = Extend(bytes, 2 * sizeof(int32_t) + u.size_bytes() + v.size_bytes());
  out = Put<int32_t>(out, flow.width());
  out = Put<int32_t>(out, flow.height());
  for (size_t i = 0; i < u.size(); ++i) {
    out = Put(out, std::isnan(u[i]) ? kUnknown : u[i]);
    out = Put(out, std::isnan(v[i]) ? kUnknown : v[i]);
  }
  return bytes;
}

std::string EncodeNpy(const Raster<int32_t>& values) { return Npy(values, "<i4"); }
std::string EncodeNpy(const Raster<float>& values) { return Npy(values, "<f4"); }

std::string EncodeFieldNpy(const Field& field) {
  if (field.component_count() == 1) return EncodeNpy(field[0]);
  std::string bytes = NpyHeader("<f4", field.width(), field.height(), ", 2");
  char* out = Extend(bytes, 2 * field[0].values().size_bytes());
  for (size_t i = 0; i < field[0].size(); ++i) out = Put(Put(out, field[0][i]), field[1][i]);
  return bytes;
}

}  // namespace facet
