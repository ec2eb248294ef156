// The uncompressed formats: a short header, then 32-bit values.

#include <bit>
#include <cmath>
#include <cstring>
#include <limits>

#include "absl/strings/str_format.h"
#include "core/io/codecs/encode.h"

namespace facet {
namespace {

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
