#include <png.h>
#include <zlib.h>

#include <bit>
#include <csetjmp>
#include <limits>
#include <new>
#include <vector>

#include "core/io/codecs/encode.h"

namespace facet {
namespace {

// Interleaved samples in the host's byte order, with no padding.
struct Pixels {
  const void* samples;
  int width;
  int height;
  int channels;
  int bit_depth;
  bool deflated = true;
};

void OnError(png_structp png, png_const_charp /*message*/) { png_longjmp(png, 1); }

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
  png_structp png = png_create_write_struct(PNG_LIBPNG_VER_STRING, nullptr, OnError, nullptr);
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

}  // namespace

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

}  // namespace facet
