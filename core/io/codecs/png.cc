// PNG, read and written: images, and fields as fixed-point numbers.

#include <png.h>
#include <zlib.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <csetjmp>
#include <cstdio>
#include <cstring>
#include <limits>
#include <memory>
#include <new>
#include <utility>
#include <vector>

#include "core/base/status.h"
#include "core/io/codecs/encode.h"
#include "core/io/codecs/readers.h"

namespace facet {
namespace {

// Reads stored values: no gamma, profile or background is applied.
class PngReader {
 public:
  explicit PngReader(std::string_view bytes)
      : unread_(bytes),
        png_(png_create_read_struct(PNG_LIBPNG_VER_STRING, this, OnError, OnWarning)),
        info_(png_create_info_struct(png_)) {}
  PngReader(const PngReader&) = delete;
  PngReader& operator=(const PngReader&) = delete;
  ~PngReader() { png_destroy_read_struct(&png_, &info_, nullptr); }

  absl::StatusOr<RasterSize> ReadHeader() {
    if (info_ == nullptr) throw std::bad_alloc();
    FACET_RETURN_IF_ERROR(Guarded([this] {
      png_set_read_fn(png_, this, OnRead);
      // The caller limits the area, with a better message than libpng has for the sides.
      png_set_user_limits(png_, PNG_UINT_31_MAX, PNG_UINT_31_MAX);
      // Skips all ancillary chunks, so that compressed text and profiles are never inflated.
      png_set_keep_unknown_chunks(png_, PNG_HANDLE_CHUNK_NEVER, nullptr, -1);
      png_read_info(png_, info_);
    }));
    return RasterSize{static_cast<int>(png_get_image_width(png_, info_)),
                      static_cast<int>(png_get_image_height(png_, info_))};
  }

  absl::StatusOr<Image> ReadImage() {
    FACET_ASSIGN_OR_RETURN(const RasterSize size, ReadHeader());
    int passes = 1;
    FACET_RETURN_IF_ERROR(Guarded([&] {
      png_set_expand(png_);  // Palettes become colours, tRNS alpha, and depths under 8 become 8.
      if constexpr (std::endian::native == std::endian::little) png_set_swap(png_);
      passes = png_set_interlace_handling(png_);
      png_read_update_info(png_, info_);
    }));
    const bool alpha = (png_get_color_type(png_, info_) & PNG_COLOR_MASK_ALPHA) != 0;
    Image image = AllocateImage(size, png_get_channels(png_, info_) - (alpha ? 1 : 0),
                                png_get_bit_depth(png_, info_));

    // Interlaced rows build up over the passes. Other files need one row, which stays in the cache.
    const size_t row_bytes = png_get_rowbytes(png_, info_);
    const size_t stride = passes > 1 ? row_bytes : 0;
    const auto rows = std::make_unique_for_overwrite<uint8_t[]>(row_bytes + stride * size.height);
    FACET_RETURN_IF_ERROR(Guarded([&] {
      for (int pass = 1; pass <= passes; ++pass) {
        for (int y = 0; y < size.height; ++y) {
          png_read_row(png_, &rows[y * stride], nullptr);
          if (pass == passes) StoreRow(&rows[y * stride], y, image, alpha);
        }
      }
      png_read_end(png_, nullptr);
    }));
    return image;
  }

 private:
  // libpng reports errors by longjmp, so `step` must not own anything with a destructor.
  template <typename Step>
  absl::Status Guarded(const Step& step) {
    if (setjmp(png_jmpbuf(png_)) != 0) return cut_off_ ? CutOff("PNG") : Damaged("PNG", error_);
    step();
    return absl::OkStatus();
  }

  static void OnRead(png_structp png, png_bytep out, size_t count) {
    auto& self = *static_cast<PngReader*>(png_get_io_ptr(png));
    self.cut_off_ = count > self.unread_.size();
    if (self.cut_off_ || Interruption::Requested()) png_longjmp(png, 1);
    std::memcpy(out, self.unread_.data(), count);
    self.unread_.remove_prefix(count);
  }

  static void OnError(png_structp png, png_const_charp message) {
    auto& self = *static_cast<PngReader*>(png_get_error_ptr(png));
    std::snprintf(self.error_, sizeof(self.error_), "%s", message);
    png_longjmp(png, 1);
  }

  static void OnWarning(png_structp /*png*/, png_const_charp /*message*/) {}

  std::string_view unread_;
  bool cut_off_ = false;
  char error_[128] = {};
  png_structp png_;
  png_infop info_;
};

// Interleaved samples in the host's byte order, with no padding.
struct Pixels {
  const void* samples;
  int width;
  int height;
  int channels;
  int bit_depth;
  bool deflated = true;
};

void OnWriteError(png_structp png, png_const_charp /*message*/) { png_longjmp(png, 1); }

void OnWrite(png_structp png, png_bytep data, size_t count) {
  try {
    static_cast<std::string*>(png_get_io_ptr(png))->append(reinterpret_cast<char*>(data), count);
    return;
  } catch (const std::bad_alloc&) {  // NOLINT(bugprone-empty-catch)
    // Neither may an exception cross libpng, nor a longjmp leave this handler.
  }
  png_longjmp(png, 1);
}

void OnFlush(png_structp /*png*/) {}

// libpng reports errors by longjmp, so this function owns nothing.
bool Write(png_structp png, png_infop info, const Pixels& pixels, std::string& bytes) {
  if (setjmp(png_jmpbuf(png)) != 0) return false;
  png_set_write_fn(png, &bytes, OnWrite, OnFlush);
  png_set_user_limits(png, PNG_UINT_31_MAX, PNG_UINT_31_MAX);
  // In a piecewise smooth picture most rows nearly repeat the one above. Their differences are
  // runs, which zlib codes without searching for matches.
  png_set_filter(png, PNG_FILTER_TYPE_BASE, pixels.deflated ? PNG_FILTER_UP : PNG_FILTER_NONE);
  if (!pixels.deflated) png_set_compression_level(png, Z_NO_COMPRESSION);
  png_set_compression_strategy(png, Z_RLE);
  constexpr int kTypes[] = {PNG_COLOR_TYPE_GRAY, PNG_COLOR_TYPE_GRAY_ALPHA, PNG_COLOR_TYPE_RGB,
                            PNG_COLOR_TYPE_RGB_ALPHA};
  png_set_IHDR(png, info, pixels.width, pixels.height, pixels.bit_depth,
               kTypes[pixels.channels - 1], PNG_INTERLACE_NONE, PNG_COMPRESSION_TYPE_BASE,
               PNG_FILTER_TYPE_BASE);
  png_write_info(png, info);
  if constexpr (std::endian::native == std::endian::little) png_set_swap(png);
  const size_t row_bytes = png_get_rowbytes(png, info);
  for (int y = 0; y < pixels.height; ++y) {
    png_write_row(png, static_cast<png_const_bytep>(pixels.samples) + y * row_bytes);
  }
  png_write_end(png, nullptr);
  return true;
}

std::string Encode(const Pixels& pixels) {
  std::string bytes;
  png_structp png = png_create_write_struct(PNG_LIBPNG_VER_STRING, nullptr, OnWriteError, nullptr);
  png_infop info = png_create_info_struct(png);
  const bool written = info != nullptr && Write(png, info, pixels, bytes);
  png_destroy_write_struct(&png, &info);
  if (!written) throw std::bad_alloc();  // Nothing else fails for a raster that is not empty.
  return bytes;
}

template <typename Sample>
std::string EncodeQuantized(const Image& image) {
  const size_t colours = image.channels.size();
  const size_t channels = colours + (image.mask.empty() ? 0 : 1);
  const size_t area = image.channels[0].size();
  std::vector<Sample> samples(area * channels);
  for (size_t c = 0; c < colours; ++c) {
    for (size_t i = 0; i < area; ++i)
      samples[i * channels + c] = Quantize<Sample>(image.channels[c][i]);
  }
  for (size_t i = 0; i < image.mask.size(); ++i) {
    samples[i * channels + colours] = image.mask[i] == 0 ? 0 : std::numeric_limits<Sample>::max();
  }
  return Encode({samples.data(), image.width(), image.height(), static_cast<int>(channels),
                 std::numeric_limits<Sample>::digits});
}

// Fields as fixed-point numbers in a PNG: KITTI's, and disparities with a scale that is given.

constexpr float kLargest = 65535;
constexpr float kUnknown = std::numeric_limits<float>::quiet_NaN();

// A value is stored as the integer nearest to `scale` * value + `zero`.
struct FixedPoint {
  double scale;
  double zero;
  double least = 0;  // Of the integers. A known disparity is never 0, which means unknown.
  double noise = 0;  // Values this far below the range, in pixels, are stored as the least.

  double Stored(float value) const { return std::rint(scale * value + zero); }
  // A float has bits to spare, so the rounding finds exactly the integer in the file.
  float ValueOf(float sample, float white = kLargest) const {
    return static_cast<float>((std::round(sample * white) - zero) / scale);
  }
  bool Holds(float value) const {
    return Stored(value) >= -noise * scale && Stored(value) <= kLargest;
  }
};
constexpr FixedPoint kDisparity = {256, 0, 1, 1};
constexpr FixedPoint kFlow = {64, 32768};  // In red and green. Blue is 0 where they are unknown.

}  // namespace

absl::StatusOr<RasterSize> ProbePng(std::string_view bytes) {
  return PngReader(bytes).ReadHeader();
}

absl::StatusOr<Image> ReadPng(std::string_view bytes) { return PngReader(bytes).ReadImage(); }

std::string EncodePng(const Raster<uint8_t>& grey) {
  return Encode({grey.data(), grey.width(), grey.height(), /*channels=*/1, /*bit_depth=*/8});
}

std::string EncodePng(const Raster<uint16_t>& grey) {
  return Encode({grey.data(), grey.width(), grey.height(), /*channels=*/1, /*bit_depth=*/16});
}

std::string EncodePng(const Raster<Rgb>& colours) {
  static_assert(sizeof(Rgb) == 3);
  return Encode(
      {colours.data(), colours.width(), colours.height(), /*channels=*/3, /*bit_depth=*/8});
}

std::string EncodePhotoPng(const Raster<Rgb>& colours) {
  return Encode({colours.data(), colours.width(), colours.height(), /*channels=*/3, /*bit_depth=*/8,
                 /*deflated=*/false});
}

std::string EncodePng(const Image& image) {
  return image.bit_depth == 8 ? EncodeQuantized<uint8_t>(image) : EncodeQuantized<uint16_t>(image);
}

std::string EncodeKittiPng(const Field& field) {
  const bool flow = field.component_count() == 2;
  const FixedPoint& format = flow ? kFlow : kDisparity;
  Image image{.bit_depth = 16};
  image.channels.assign(flow ? 3 : 1, Raster<float>(field.width(), field.height(), 0));
  for (size_t i = 0; i < field[0].size(); ++i) {
    const auto fits = [&](const Raster<float>& component) { return format.Holds(component[i]); };
    if (!std::ranges::all_of(field.components, fits)) continue;
    for (int c = 0; c < field.component_count(); ++c)
      image.channels[c][i] =
          static_cast<float>(std::max(format.Stored(field[c][i]), format.least)) / kLargest;
    if (flow) image.channels[2][i] = 1 / kLargest;
  }
  return EncodePng(image);
}

absl::StatusOr<Field> ReadKittiPng(std::string_view bytes) {
  FACET_ASSIGN_OR_RETURN(Image image, ReadPng(bytes));
  if (image.bit_depth != 16) {
    return BadInput("FIELD_SCALE_MISSING",
                    "an 8-bit PNG does not say how its values scale to pixels; give the field as "
                    "PFM, FLO, NPY or KITTI's 16-bit PNG");
  }
  Field field{std::move(image.channels)};
  const bool flow = field.component_count() == 3;
  const Raster<float>& known = field.components.back();
  for (int c = 0; c < (flow ? 2 : 1); ++c) {
    for (size_t i = 0; i < known.size(); ++i)
      field[c][i] = known[i] == 0 ? kUnknown : (flow ? kFlow : kDisparity).ValueOf(field[c][i]);
  }
  if (flow) field.components.pop_back();
  return field;
}

absl::StatusOr<Field> ReadScaledPng(std::string_view bytes, double scale) {
  FACET_ASSIGN_OR_RETURN(Image image, ReadPng(bytes));
  // Grey is often saved with a palette, or as three equal channels.
  if (std::ranges::count(image.channels, image.channels[0]) != std::ssize(image.channels)) {
    return BadInput("FIELD_INVALID",
                    "the PNG is in colour, but a scaled disparity is grey; give the file with the "
                    "values, not a picture of them");
  }
  image.channels.resize(1);
  const float white = image.bit_depth == 8 ? 255 : kLargest;
  for (float& value : image.channels[0].values())
    value = value == 0 ? kUnknown : FixedPoint{scale, 0}.ValueOf(value, white);
  return Field{std::move(image.channels)};
}

}  // namespace facet
