// Uncompressed Windows bitmaps. stb_image is not fit for untrusted ones: it makes up the pixels of
// a file that is cut off, and colours an index beyond the palette from uninitialised memory.

#include <algorithm>
#include <array>
#include <cstdlib>

#include "core/base/status.h"
#include "core/io/codecs/readers.h"

namespace facet {
namespace {

// Where BITMAPFILEHEADER and BITMAPINFOHEADER keep their fields. Later versions only add more.
constexpr size_t kPixelsOffsetAt = 10;
constexpr size_t kInfoSizeAt = 14;
constexpr size_t kWidthAt = 18;
constexpr size_t kHeightAt = 22;
constexpr size_t kBitsAt = 28;
constexpr size_t kCompressionAt = 30;
constexpr size_t kMasksAt = 54;
constexpr size_t kAlphaMaskAt = 66;

constexpr uint32_t kUncompressed = 0;
constexpr uint32_t kBitFields = 3;
constexpr size_t kColourBytes = 4;  // In the palette: blue, green, red and a spare.

using Masks = std::array<uint32_t, 3>;  // Of red, green and blue within a colour.
constexpr Masks kMasks555 = {0x7C00, 0x03E0, 0x001F};
constexpr Masks kMasks888 = {0xFF0000, 0x00FF00, 0x0000FF};

struct Header {
  RasterSize size;
  bool top_down = false;
  int bits = 0;  // Of a pixel. Up to 8, it is an index into the palette.
  Masks masks = kMasks888;
  uint32_t alpha_mask = 0;
  std::string_view palette;
  std::string_view rows;
};

absl::StatusOr<Header> ParseHeader(std::string_view bytes) {
  if (bytes.size() < kMasksAt) return CutOff("BMP");
  const auto word = [bytes](size_t at) { return LoadNumber<uint32_t>(&bytes[at]); };
  const size_t info_end = kInfoSizeAt + word(kInfoSizeAt);
  if (info_end < kMasksAt) return Unsupported("BMP", "an OS/2 header");
  const auto width = LoadNumber<int32_t>(&bytes[kWidthAt]);
  const auto height = LoadNumber<int32_t>(&bytes[kHeightAt]);
  if (width <= 0 || height == 0 || height == INT32_MIN) return Damaged("BMP", "impossible size");
  Header header{.size = {width, std::abs(height)},
                .top_down = height < 0,
                .bits = LoadNumber<uint16_t>(&bytes[kBitsAt])};

  const bool has_masks = word(kCompressionAt) == kBitFields && header.bits >= 16;
  if (!has_masks && word(kCompressionAt) != kUncompressed) return Unsupported("BMP", "compression");
  if (std::ranges::count(std::array{1, 4, 8, 16, 24, 32}, header.bits) == 0) {
    return Damaged("BMP", "impossible depth");
  }
  const size_t header_end = std::max(info_end, kMasksAt + (has_masks ? sizeof(Masks) : 0));
  const size_t rows_at = word(kPixelsOffsetAt);
  if (rows_at < header_end) return Damaged("BMP", "the pixels overlap the header");
  if (rows_at > bytes.size()) return CutOff("BMP");
  header.rows = bytes.substr(rows_at);

  if (has_masks) {
    header.masks = {word(kMasksAt), word(kMasksAt + 4), word(kMasksAt + 8)};
    if (std::ranges::count(header.masks, 0) > 0) return Damaged("BMP", "a colour has no bits");
    if (info_end >= kAlphaMaskAt + sizeof(uint32_t)) header.alpha_mask = word(kAlphaMaskAt);
  } else if (header.bits == 32) {
    header.alpha_mask = 0xFF000000;
  } else if (header.bits == 16) {
    header.masks = kMasks555;
  } else if (header.bits <= 8) {
    header.palette =
        bytes.substr(header_end, std::min(rows_at - header_end, kColourBytes << header.bits));
  }
  return header;
}

// Cameras save grey as indices into a palette of greys.
bool IsGrey(const Header& header) {
  for (std::string_view rest = header.palette; rest.size() >= kColourBytes;
       rest.remove_prefix(kColourBytes)) {
    if (rest[0] != rest[1] || rest[1] != rest[2]) return false;
  }
  return header.bits <= 8;
}

uint32_t PixelAt(const char* row, size_t x, int bits) {
  const char* first = row + x * bits / 8;
  if (bits == 32) return LoadNumber<uint32_t>(first);
  if (bits == 24) return LoadNumber<uint16_t>(first) | LoadNumber<uint8_t>(first + 2) << 16;
  if (bits == 16) return LoadNumber<uint16_t>(first);
  return (LoadNumber<uint8_t>(first) >> (8 - bits - x * bits % 8)) & ((1U << bits) - 1);
}

void StorePixel(const Header& header, uint32_t colour, int x, int y, Image& image) {
  for (size_t c = 0; c < image.channels.size(); ++c) {
    const uint32_t mask = header.masks[c];
    image.channels[c](x, y) = static_cast<float>(colour & mask) / static_cast<float>(mask);
  }
  if (header.alpha_mask != 0 && (colour & header.alpha_mask) == 0) MarkTransparent(x, y, image);
}

}  // namespace

absl::StatusOr<RasterSize> ProbeBmp(std::string_view bytes) {
  FACET_ASSIGN_OR_RETURN(const Header header, ParseHeader(bytes));
  return header.size;
}

absl::StatusOr<Image> ReadBmp(std::string_view bytes) {
  FACET_ASSIGN_OR_RETURN(const Header header, ParseHeader(bytes));
  const auto [width, height] = header.size;
  const int64_t stride = (int64_t{width} * header.bits + 31) / 32 * 4;
  if (std::ssize(header.rows) / stride < height) return CutOff("BMP");

  Image image = AllocateImage(header.size, IsGrey(header) ? 1 : 3, /*bit_depth=*/8);
  for (int y = 0; y < height; ++y) {
    if (Interruption::Requested()) return absl::CancelledError();
    const char* row = &header.rows[stride * (header.top_down ? y : height - 1 - y)];
    for (int x = 0; x < width; ++x) {
      uint32_t colour = PixelAt(row, x, header.bits);
      if (header.bits <= 8) {
        if (colour >= header.palette.size() / kColourBytes)
          return Damaged("BMP", "a colour is not in the palette");
        colour = LoadNumber<uint32_t>(&header.palette[colour * kColourBytes]);
      }
      StorePixel(header, colour, x, y, image);
    }
  }
  return image;
}

}  // namespace facet
