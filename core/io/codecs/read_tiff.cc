// The first page of a TIFF file, as stored values. libtiff's RGBA interface would cut them to 8
// bits, so it serves only for a palette.

#include <tiffio.h>

#include <algorithm>
#include <cmath>
#include <cstdarg>
#include <cstdio>
#include <limits>
#include <memory>
#include <new>
#include <optional>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "absl/strings/numbers.h"
#include "core/base/status.h"
#include "core/io/codecs/readers.h"

namespace facet {
namespace {

// How far tiles may outgrow even the smallest image.
constexpr int64_t kSparePixels = 2048 * 2048;
// What libtiff may read, or allocate at once, is this plus a multiple of the file's size.
constexpr size_t kSpareBytes = 16 << 20;

// The pixels are read in blocks: a tile, or one row of a strip.
struct Layout {
  RasterSize size;
  RasterSize block;
  int bit_depth = 0;
  int channels = 0;       // Without alpha, which follows them.
  int planes = 1;         // Over 1 if each sample has its own blocks.
  int block_samples = 1;  // Of a pixel within a block, alpha included.
  bool inverted = false;
};

template <typename Sample>
void StoreBlock(const Layout& layout, const char* block, int plane, int left, int top,
                Image& image) {
  constexpr float kWhite = std::is_integral_v<Sample> ? std::numeric_limits<Sample>::max() : 1;
  const int width = std::min(layout.block.width, layout.size.width - left);
  const int height = std::min(layout.block.height, layout.size.height - top);
  const size_t pixel_bytes = layout.block_samples * sizeof(Sample);
  for (int y = 0; y < height; ++y) {
    for (int c = 0; c < layout.block_samples; ++c) {
      const char* from = block + pixel_bytes * layout.block.width * y + c * sizeof(Sample);
      if (plane + c == layout.channels) {
        for (int x = 0; x < width; ++x, from += pixel_bytes) {
          if (LoadNumber<Sample>(from, std::endian::native) == 0)
            MarkTransparent(left + x, top + y, image);
        }
        continue;
      }
      float* to = image.channels[plane + c].row(top + y) + left;
      for (int x = 0; x < width; ++x, from += pixel_bytes) {
        const auto value = static_cast<float>(LoadNumber<Sample>(from, std::endian::native));
        to[x] = (layout.inverted ? kWhite - value : value) / kWhite;
      }
    }
  }
}

// Masks the pixels whose samples all have this stored value.
void MaskFill(const Layout& layout, float fill, Image& image) {
  const float white = layout.bit_depth == 32 ? 1 : static_cast<float>((1 << layout.bit_depth) - 1);
  const float value = (layout.inverted ? white - fill : fill) / white;
  for (int y = 0; y < image.height(); ++y) {
    for (int x = 0; x < image.width(); ++x) {
      const auto filled = [&](const Raster<float>& channel) { return channel(x, y) == value; };
      if (std::ranges::all_of(image.channels, filled)) MarkTransparent(x, y, image);
    }
  }
}

// Tiles are decoded whole, so huge ones would get around the limit on pixels.
bool TilesFit(RasterSize size, RasterSize tile) {
  if (tile.width <= 0 || tile.height <= 0 || tile.pixels() > size.pixels() + kSparePixels)
    return false;
  const auto padded = [](double side, double step) { return std::ceil(side / step) * step; };
  return padded(size.width, tile.width) * padded(size.height, tile.height) <=
         4.0 * (size.pixels() + kSparePixels);
}

absl::Status Undeveloped(const std::string& format) {
  return BadInput("UNSUPPORTED_FORMAT", "the " + format +
                                            " file holds a camera's raw data; develop it, and "
                                            "give the picture as PNG or TIFF");
}

class TiffReader {
 public:
  explicit TiffReader(std::string_view bytes)
      : bytes_(bytes), read_budget_(kSpareBytes + 4 * bytes.size()) {
    const std::unique_ptr<TIFFOpenOptions, decltype(&TIFFOpenOptionsFree)> options(
        TIFFOpenOptionsAlloc(), TIFFOpenOptionsFree);
    if (options == nullptr) throw std::bad_alloc();
    TIFFOpenOptionsSetMaxSingleMemAlloc(options.get(), kSpareBytes + 8 * bytes.size());
    TIFFOpenOptionsSetErrorHandlerExtR(options.get(), OnError, this);
    TIFFOpenOptionsSetWarningHandlerExtR(options.get(), OnWarning, nullptr);
    // "m" has every byte pass through OnRead, and "c" leaves the strips as they are stored.
    tiff_ = TIFFClientOpenExt("TIFF", "rmc", this, OnRead, OnWrite, OnSeek, OnClose, OnSize,
                              nullptr, nullptr, options.get());
  }
  TiffReader(const TiffReader&) = delete;
  TiffReader& operator=(const TiffReader&) = delete;
  ~TiffReader() {
    if (tiff_ != nullptr) TIFFClose(tiff_);
  }

  absl::StatusOr<RasterSize> ReadSize() const {
    if (tiff_ == nullptr || cut_off_) return Failure();
    FACET_RETURN_IF_ERROR(CheckFirstPage());
    const RasterSize size = SizeTags(TIFFTAG_IMAGEWIDTH, TIFFTAG_IMAGELENGTH);
    if (size.width <= 0 || size.height <= 0) return Damaged("TIFF", "impossible size");
    return size;
  }

  Orientation ReadOrientation() const {
    return tiff_ == nullptr ? Orientation()
                            : Orientation::FromTag(Tag<uint16_t>(TIFFTAG_ORIENTATION));
  }

  absl::StatusOr<Image> ReadImage() {
    if (Tag<uint16_t>(TIFFTAG_PHOTOMETRIC) == PHOTOMETRIC_PALETTE) return ReadThroughPalette();
    FACET_ASSIGN_OR_RETURN(const Layout layout, ReadLayout());
    FACET_ASSIGN_OR_RETURN(Image image, ReadSamples(layout));
    IgnoreBlankAlpha(image);
    if (const std::optional<float> fill = StatedFill()) MaskFill(layout, *fill, image);
    if (layout.bit_depth == 32) FACET_RETURN_IF_ERROR(MaskEmptyPixels(image));
    return image;
  }

  absl::StatusOr<Field> ReadField() {
    FACET_ASSIGN_OR_RETURN(Layout layout, ReadLayout());
    if (layout.bit_depth != 32 || layout.channels != 1) {
      return BadInput("UNSUPPORTED_FORMAT",
                      "the TIFF file holds a picture, not a field; save 32-bit floats, one a pixel "
                      "for disparity and two for flow");
    }
    layout.channels = layout.planes * layout.block_samples;  // The second is v, not alpha.
    layout.inverted = false;
    FACET_ASSIGN_OR_RETURN(Image samples, ReadSamples(layout));
    Field field = {std::move(samples.channels)};
    UnifyUnknown(field);
    return field;
  }

 private:
  // Raw formats are built on TIFF, and most of them begin with a thumbnail that would decode well.
  absl::Status CheckFirstPage() const {
    if (Tag<const uint8_t*>(TIFFTAG_DNGVERSION) != nullptr) return Undeveloped("DNG");
    if (Tag<uint16_t>(TIFFTAG_PHOTOMETRIC) == PHOTOMETRIC_CFA) return Undeveloped("TIFF");
    if ((Tag<uint32_t>(TIFFTAG_SUBFILETYPE) & FILETYPE_REDUCEDIMAGE) == 0) return absl::OkStatus();
    uint16_t count = 0;
    const uint64_t* offsets = nullptr;
    if (TIFFGetField(tiff_, TIFFTAG_SUBIFD, &count, &offsets) == 0 && TIFFLastDirectory(tiff_) != 0)
      return absl::OkStatus();
    return Unsupported("TIFF", "a thumbnail for its first page, as a camera's raw file does");
  }

  absl::StatusOr<Image> ReadSamples(const Layout& layout) {
    Image image = AllocateImage(layout.size, layout.channels, layout.bit_depth);
    std::vector<char> block(layout.block.pixels() * layout.block_samples * (layout.bit_depth / 8));
    const tmsize_t needed = IsTiled() ? TIFFTileSize(tiff_) : TIFFScanlineSize(tiff_);
    if (needed != std::ssize(block)) return Damaged("TIFF", "its tags disagree");
    for (int plane = 0; plane < layout.planes; ++plane) {
      FACET_RETURN_IF_ERROR(ReadPlane(layout, plane, block.data(), image));
    }
    return image;
  }

  absl::StatusOr<Image> ReadThroughPalette() {
    FACET_ASSIGN_OR_RETURN(const Layout layout, ReadBlocks());
    const auto [width, height] = layout.size;
    std::vector<uint32_t> pixels(layout.size.pixels());
    // Asking for the file's own orientation keeps the rows as they are stored.
    if (TIFFReadRGBAImageOriented(tiff_, width, height, pixels.data(),
                                  Tag<uint16_t>(TIFFTAG_ORIENTATION), /*stop_on_error=*/1) == 0)
      return Failure();
    const bool grey = std::ranges::all_of(pixels, [](uint32_t p) {
      return TIFFGetR(p) == TIFFGetG(p) && TIFFGetG(p) == TIFFGetB(p);
    });
    Image image = AllocateImage(layout.size, grey ? 1 : 3, 8);
    for (size_t c = 0; c < image.channels.size(); ++c) {
      std::ranges::transform(pixels, image.channels[c].data(), [c](uint32_t p) {
        return static_cast<float>(p >> (8 * c) & 0xFF) / 255;
      });
    }
    return image;
  }

  // The value for no data, as GDAL states it. Releases of libtiff differ in how they hand it over.
  std::optional<float> StatedFill() const {
    const TIFFField* field = TIFFFindField(tiff_, TIFFTAG_GDAL_NODATA, TIFF_ASCII);
    if (field == nullptr) return std::nullopt;
    const char* text = nullptr;
    uint32_t count = 0;
    if (TIFFFieldPassCount(field) != 0) {
      TIFFGetField(tiff_, TIFFTAG_GDAL_NODATA, &count, &text);
    } else if (TIFFGetField(tiff_, TIFFTAG_GDAL_NODATA, &text) != 0) {
      count = std::string_view(text).size();
    }
    float fill = 0;
    if (count == 0 ||
        !absl::SimpleAtof(std::string(text, std::find(text, text + count, '\0')), &fill))
      return std::nullopt;
    return fill;
  }

  template <typename T>
  T Tag(uint32_t tag) const {
    T value = {};
    TIFFGetFieldDefaulted(tiff_, tag, &value);
    return value;
  }

  // A side that is too long for an int comes out negative.
  RasterSize SizeTags(uint32_t width, uint32_t height) const {
    return {static_cast<int>(Tag<uint32_t>(width)), static_cast<int>(Tag<uint32_t>(height))};
  }

  bool IsTiled() const { return TIFFIsTiled(tiff_) != 0; }

  // The part of the layout that does not depend on the samples.
  absl::StatusOr<Layout> ReadBlocks() const {
    // The other codecs bring in further libraries, each with its own appetite for memory.
    constexpr int kCodecs[] = {COMPRESSION_NONE, COMPRESSION_LZW, COMPRESSION_PACKBITS,
                               COMPRESSION_DEFLATE, COMPRESSION_ADOBE_DEFLATE};
    if (std::ranges::count(kCodecs, Tag<uint16_t>(TIFFTAG_COMPRESSION)) == 0) {
      return Unsupported("TIFF", "a compression other than LZW, Deflate or PackBits");
    }
    Layout layout;
    FACET_ASSIGN_OR_RETURN(layout.size, ReadSize());
    layout.block = IsTiled() ? SizeTags(TIFFTAG_TILEWIDTH, TIFFTAG_TILELENGTH)
                             : RasterSize{layout.size.width, 1};
    if (!TilesFit(layout.size, layout.block))
      return Unsupported("TIFF", "tiles far larger than the image");
    return layout;
  }

  absl::StatusOr<Layout> ReadLayout() const {
    FACET_ASSIGN_OR_RETURN(Layout layout, ReadBlocks());
    layout.bit_depth = Tag<uint16_t>(TIFFTAG_BITSPERSAMPLE);
    const int type = Tag<uint16_t>(TIFFTAG_SAMPLEFORMAT);
    const bool is_integer =
        type == SAMPLEFORMAT_UINT && (layout.bit_depth == 8 || layout.bit_depth == 16);
    if (!is_integer && (type != SAMPLEFORMAT_IEEEFP || layout.bit_depth != 32)) {
      return Unsupported("TIFF", "samples other than unsigned 8 or 16 bits, or 32-bit floats");
    }

    const int colours = Tag<uint16_t>(TIFFTAG_PHOTOMETRIC);
    const int samples = Tag<uint16_t>(TIFFTAG_SAMPLESPERPIXEL);
    layout.channels = colours == PHOTOMETRIC_RGB ? 3 : 1;
    layout.inverted = colours == PHOTOMETRIC_MINISWHITE;
    if (colours > PHOTOMETRIC_RGB || samples < layout.channels || samples > layout.channels + 1) {
      return Unsupported("TIFF", "colours other than grey, RGB or a palette, such as CMYK");
    }
    const bool planar = Tag<uint16_t>(TIFFTAG_PLANARCONFIG) == PLANARCONFIG_SEPARATE;
    layout.planes = planar ? samples : 1;
    layout.block_samples = planar ? 1 : samples;
    return layout;
  }

  absl::Status ReadPlane(const Layout& layout, int plane, char* block, Image& image) {
    const auto store = layout.bit_depth == 8    ? StoreBlock<uint8_t>
                       : layout.bit_depth == 16 ? StoreBlock<uint16_t>
                                                : StoreBlock<float>;
    for (int64_t top = 0; top < layout.size.height; top += layout.block.height) {
      for (int64_t left = 0; left < layout.size.width; left += layout.block.width) {
        if (Interruption::Requested()) return absl::CancelledError();
        const tmsize_t result = IsTiled() ? TIFFReadTile(tiff_, block, left, top, /*z=*/0, plane)
                                          : TIFFReadScanline(tiff_, block, top, plane);
        if (result <= 0) return Failure();
        store(layout, block, plane, left, top, image);
      }
    }
    return absl::OkStatus();
  }

  absl::Status Failure() const { return cut_off_ ? CutOff("TIFF") : Damaged("TIFF", error_); }

  static TiffReader& Self(void* handle) { return *static_cast<TiffReader*>(handle); }

  static tmsize_t OnRead(thandle_t handle, void* out, tmsize_t count) {
    TiffReader& self = Self(handle);
    // Strips may overlap, so that a small file could have its bytes read without end.
    if (self.read_budget_ < 0) return 0;
    const std::string_view rest =
        self.bytes_.substr(std::min<toff_t>(self.position_, self.bytes_.size()));
    const auto copied = static_cast<tmsize_t>(rest.copy(static_cast<char*>(out), count));
    self.cut_off_ |= copied < count;
    self.position_ += copied;
    self.read_budget_ -= copied;
    return copied;
  }

  static toff_t OnSeek(thandle_t handle, toff_t offset, int whence) {
    TiffReader& self = Self(handle);
    if (whence == SEEK_CUR) offset += self.position_;
    if (whence == SEEK_END) offset += self.bytes_.size();
    return self.position_ = offset;
  }

  static toff_t OnSize(thandle_t handle) { return Self(handle).bytes_.size(); }
  static tmsize_t OnWrite(thandle_t, void*, tmsize_t) { return -1; }
  static int OnClose(thandle_t) { return 0; }

  // Returning 1 keeps a message from libtiff's global handlers, which print it.
  [[gnu::format(printf, 4, 0)]] static int OnError(TIFF*, void* handle, const char*,
                                                   const char* format, va_list arguments) {
    std::vsnprintf(Self(handle).error_, sizeof(error_), format, arguments);
    return 1;
  }
  static int OnWarning(TIFF*, void*, const char*, const char*, va_list) { return 1; }

  std::string_view bytes_;
  toff_t position_ = 0;
  int64_t read_budget_;
  bool cut_off_ = false;
  char error_[128] = "invalid data";
  TIFF* tiff_ = nullptr;
};

}  // namespace

absl::StatusOr<RasterSize> ProbeTiff(std::string_view bytes) {
  return TiffReader(bytes).ReadSize();
}
absl::StatusOr<Image> ReadTiff(std::string_view bytes) { return TiffReader(bytes).ReadImage(); }
absl::StatusOr<Field> ReadTiffField(std::string_view bytes) {
  return TiffReader(bytes).ReadField();
}
Orientation TiffOrientation(std::string_view bytes) { return TiffReader(bytes).ReadOrientation(); }

}  // namespace facet
