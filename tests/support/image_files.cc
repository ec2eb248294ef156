#include "tests/support/image_files.h"

#include <sys/mman.h>
#include <tiffio.h>
#include <unistd.h>
#include <webp/encode.h>
#include <zlib.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <random>

namespace facet::test {
namespace {

using std::string_literals::operator""s;

std::string Little(uint64_t value, int bytes) {
  std::string text;
  for (int i = 0; i < bytes; ++i) text += static_cast<char>(value >> (8 * i));
  return text;
}

std::string Big(uint64_t value, int bytes) {
  std::string text = Little(value, bytes);
  std::ranges::reverse(text);
  return text;
}

int Maximum(const Image& image) { return image.bit_depth == 8 ? 255 : 65535; }

uint32_t Stored(const Image& image, int channel, int x, int y) {
  if (x >= image.width() || y >= image.height()) return 0;
  const float value = image.channels[channel](x, y);
  if (image.bit_depth == 32) return std::bit_cast<uint32_t>(value);
  return std::lround(value * Maximum(image));
}

// Interleaved little-endian samples of the channels from `first` on.
std::string Block(const Image& image, int first, int channels, int left, int top, int width,
                  int height) {
  std::string block;
  for (int y = top; y < top + height; ++y) {
    for (int x = left; x < left + width; ++x) {
      for (int c = first; c < first + channels; ++c)
        block += Little(Stored(image, c, x, y), image.bit_depth / 8);
    }
  }
  return block;
}

void WriteTiffPlane(const Image& image, int tile, int plane, int channels, TIFF* tiff) {
  const int width = tile > 0 ? tile : image.width();
  const int height = tile > 0 ? tile : 1;
  for (int y = 0; y < image.height(); y += height) {
    for (int x = 0; x < image.width(); x += width) {
      std::string block = Block(image, plane, channels, x, y, width, height);
      if (tile > 0) {
        TIFFWriteTile(tiff, block.data(), x, y, /*z=*/0, plane);
      } else {
        TIFFWriteScanline(tiff, block.data(), y, plane);
      }
    }
  }
}

}  // namespace

Image RandomImage(int width, int height, int channels, int bit_depth) {
  std::minstd_rand random;
  Image image{.bit_depth = bit_depth};
  const int maximum = Maximum(image);
  for (int c = 0; c < channels; ++c) {
    for (float& value : image.channels.emplace_back(width, height).values()) {
      value = static_cast<float>(random() % (maximum + 1)) / static_cast<float>(maximum);
    }
  }
  return image;
}

std::string ToPnm(const Image& image, bool text) {
  const int channels = std::ssize(image.channels);
  std::string file = "P" + std::to_string((text ? 2 : 5) + channels / 3) + "\n# A comment\n" +
                     std::to_string(image.width()) + " " + std::to_string(image.height()) + "\n" +
                     std::to_string(Maximum(image)) + "\n";
  for (int y = 0; y < image.height(); ++y) {
    for (int x = 0; x < image.width(); ++x) {
      for (int c = 0; c < channels; ++c) {
        const uint32_t value = Stored(image, c, x, y);
        file += text ? std::to_string(value) + "\n" : Big(value, image.bit_depth / 8);
      }
    }
  }
  return file;
}

std::string ToBmp(const Image& image) {
  const int channels = std::ssize(image.channels);
  std::string palette;
  for (int grey = 0; channels == 1 && grey < 256; ++grey) palette += Little(grey * 0x010101, 4);
  std::string rows;
  for (int y = image.height() - 1; y >= 0; --y) {
    for (int x = 0; x < image.width(); ++x) {
      for (int c = channels - 1; c >= 0; --c) rows += Little(Stored(image, c, x, y), 1);
    }
    rows.resize((rows.size() + 3) / 4 * 4);
  }
  const size_t rows_at = 54 + palette.size();
  return "BM" + Little(rows_at + rows.size(), 8) + Little(rows_at, 4) + Little(40, 4) +
         Little(image.width(), 4) + Little(image.height(), 4) + Little(1, 2) +
         Little(8 * channels, 2) + std::string(24, '\0') + palette + rows;
}

std::string ToWebp(const Image& image, bool lossless) {
  const int width = image.width();
  const int height = image.height();
  const std::string block = Block(image, 0, 3, 0, 0, width, height);
  const auto* rgb = reinterpret_cast<const uint8_t*>(block.data());
  uint8_t* bytes = nullptr;
  const size_t size = lossless ? WebPEncodeLosslessRGB(rgb, width, height, 3 * width, &bytes)
                               : WebPEncodeRGB(rgb, width, height, 3 * width, 100, &bytes);
  std::string file(bytes, bytes + size);
  WebPFree(bytes);
  return file;
}

std::string ToTiff(const Image& image, const TiffStyle& style) {
  const int channels = std::ssize(image.channels);
  const int descriptor = memfd_create("tiff", MFD_CLOEXEC);
  TIFF* tiff = TIFFFdOpen(descriptor, "tiff", style.mode);
  TIFFSetField(tiff, TIFFTAG_IMAGEWIDTH, image.width());
  TIFFSetField(tiff, TIFFTAG_IMAGELENGTH, image.height());
  TIFFSetField(tiff, TIFFTAG_SAMPLESPERPIXEL, channels);
  TIFFSetField(tiff, TIFFTAG_BITSPERSAMPLE, image.bit_depth);
  TIFFSetField(tiff, TIFFTAG_SAMPLEFORMAT,
               image.bit_depth == 32 ? SAMPLEFORMAT_IEEEFP : SAMPLEFORMAT_UINT);
  TIFFSetField(tiff, TIFFTAG_PHOTOMETRIC, channels < 3 ? PHOTOMETRIC_MINISBLACK : PHOTOMETRIC_RGB);
  TIFFSetField(tiff, TIFFTAG_PLANARCONFIG,
               style.planar ? PLANARCONFIG_SEPARATE : PLANARCONFIG_CONTIG);
  TIFFSetField(tiff, TIFFTAG_COMPRESSION, style.compression);
  TIFFSetField(tiff, TIFFTAG_ORIENTATION, style.orientation);
  if (const uint16_t* reds = style.palette.data(); !style.palette.empty()) {
    TIFFSetField(tiff, TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_PALETTE);
    TIFFSetField(tiff, TIFFTAG_COLORMAP, reds, reds + 256, reds + 512);
  }
  if (style.no_data != nullptr) {
    static char name[] = "GDALNoDataValue";
    const TIFFFieldInfo field = {TIFFTAG_GDAL_NODATA, -1, -1, TIFF_ASCII, FIELD_CUSTOM, 1, 0, name};
    TIFFMergeFieldInfo(tiff, &field, 1);
    TIFFSetField(tiff, TIFFTAG_GDAL_NODATA, style.no_data);
  }
  if (style.dng) TIFFSetField(tiff, TIFFTAG_DNGVERSION, "\1\4\0\0");
  if (style.thumbnail) {
    const uint64_t full_page = 0;
    TIFFSetField(tiff, TIFFTAG_SUBFILETYPE, FILETYPE_REDUCEDIMAGE);
    TIFFSetField(tiff, TIFFTAG_SUBIFD, 1, &full_page);
  }
  if (style.tile > 0) {
    TIFFSetField(tiff, TIFFTAG_TILEWIDTH, style.tile);
    TIFFSetField(tiff, TIFFTAG_TILELENGTH, style.tile);
  } else {
    TIFFSetField(tiff, TIFFTAG_ROWSPERSTRIP, 4);
  }
  const int planes = style.planar ? channels : 1;
  for (int plane = 0; plane < planes; ++plane)
    WriteTiffPlane(image, style.tile, plane, channels / planes, tiff);
  TIFFFlush(tiff);
  std::string file(lseek(descriptor, 0, SEEK_END), '\0');
  file.resize(pread(descriptor, file.data(), file.size(), 0));
  TIFFClose(tiff);
  return file;
}

std::vector<TiffStyle> TiffStyles() {
  return {{},
          {.mode = "wb", .compression = COMPRESSION_LZW},
          {.mode = "w8", .compression = COMPRESSION_PACKBITS, .planar = true},
          {.compression = COMPRESSION_ADOBE_DEFLATE, .tile = 16},
          {.mode = "wb8", .tile = 16, .planar = true}};
}

std::string WithOrientation(std::string file, int width, int height, int orientation) {
  // A TIFF header, and a directory whose one entry is one 16-bit number.
  const std::string exif = "II*\0"s + Little(8, 4) + Little(1, 2) + Little(TIFFTAG_ORIENTATION, 2) +
                           Little(TIFF_SHORT, 2) + Little(1, 4) + Little(orientation, 4) +
                           Little(0, 4);
  if (file.starts_with("\xFF\xD8"))
    return file.insert(2, "\xFF\xE1" + Big(exif.size() + 8, 2) + "Exif\0\0"s + exif);
  if (file.starts_with("\x89PNG")) {
    const std::string chunk = "eXIf" + exif;
    const uLong crc = crc32_z(0, reinterpret_cast<const Bytef*>(chunk.data()), chunk.size());
    return file.insert(file.size() - 12, Big(exif.size(), 4) + chunk + Big(crc, 4));
  }
  constexpr int kHasExif = 8;
  const std::string body = "WEBPVP8X" + Little(10, 4) + Little(kHasExif, 4) + Little(width - 1, 3) +
                           Little(height - 1, 3) + file.substr(12) + "EXIF" +
                           Little(exif.size(), 4) + exif;
  return "RIFF" + Little(body.size(), 4) + body;
}

std::string WithZeroedScanHeader(std::string jpeg) {
  jpeg[jpeg.find("\0\x3F\0"s, jpeg.find("\xFF\xDA")) + 1] = 0;
  return jpeg;
}

std::string ToMpo(const std::string& first, const std::string& second, uint32_t type) {
  constexpr size_t kSegmentBytes = 66;
  constexpr size_t kIndexAt = 10;  // In the file. Offsets count from there.
  const size_t first_size = first.size() + kSegmentBytes;
  const std::string directory =
      Big(1, 2) + Big(0xB002, 2) + Big(7, 2) + Big(32, 4) + Big(26, 4) + Big(0, 4);
  const std::string entries = Big(0x20020002, 4) + Big(first_size, 4) + Big(0, 8) + Big(type, 4) +
                              Big(second.size(), 4) + Big(first_size - kIndexAt, 4) + Big(0, 4);
  return "\xFF\xD8\xFF\xE2" + Big(kSegmentBytes - 2, 2) + "MPF\0MM\0*"s + Big(8, 4) + directory +
         entries + first.substr(2) + second;
}

std::string ToNpy(std::string_view type, std::string_view shape, bool fortran_order,
                  const std::vector<double>& values) {
  const std::string header = "{'descr': '" + std::string(type) +
                             "', 'fortran_order': " + (fortran_order ? "True" : "False") +
                             ", 'shape': " + std::string(shape) + ", }\n";
  std::string file = "\x93NUMPY\1\0"s + Little(header.size(), 2) + header;
  const auto encode = type.starts_with('<') ? Little : Big;
  for (const double value : values) {
    const uint64_t bits = type.ends_with("f8") ? std::bit_cast<uint64_t>(value)
                          : type.ends_with("f4")
                              ? std::bit_cast<uint32_t>(static_cast<float>(value))
                              : static_cast<uint64_t>(static_cast<int64_t>(value));
    file += encode(bits, type.back() - '0');
  }
  return file;
}

}  // namespace facet::test
