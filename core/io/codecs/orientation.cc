// Finds the orientation in each kind of file, and turns the image the way that its camera says is
// up. A damaged EXIF block counts as none.

#include <libexif/exif-data.h>

#include <algorithm>
#include <memory>
#include <new>
#include <string>
#include <utility>

#include "core/base/status.h"
#include "core/io/codecs/readers.h"

namespace facet {
namespace {

constexpr std::string_view kExifPrefix("Exif\0\0", 6);

// Drops `count` bytes from the front, or all if there are fewer.
void Skip(std::string_view& bytes, size_t count) {
  bytes.remove_prefix(std::min(count, bytes.size()));
}

Orientation ParseExif(std::string_view block) {
  // What fits into a JPEG segment, which is all that libexif reads.
  constexpr size_t kMaxBytes = 65'533;
  std::string prefixed(block.starts_with(kExifPrefix) ? "" : kExifPrefix);
  prefixed += block.substr(0, kMaxBytes);

  const std::unique_ptr<ExifData, decltype(&exif_data_unref)> exif(exif_data_new(),
                                                                   exif_data_unref);
  if (exif == nullptr) throw std::bad_alloc();
  exif_data_unset_option(exif.get(), EXIF_DATA_OPTION_FOLLOW_SPECIFICATION);  // Invents no tags.
  exif_data_load_data(exif.get(), reinterpret_cast<const uint8_t*>(prefixed.data()),
                      prefixed.size());
  const ExifEntry* entry = exif_content_get_entry(exif->ifd[EXIF_IFD_0], EXIF_TAG_ORIENTATION);
  if (entry == nullptr || entry->format != EXIF_FORMAT_SHORT || entry->size < sizeof(ExifShort))
    return {};
  return Orientation::FromTag(exif_get_short(entry->data, exif_data_get_byte_order(exif.get())));
}

// Going down this many rows at a time, a transposition writes whole cache lines.
constexpr int kBandRows = 16;

template <typename T>
void TurnBand(const Raster<T>& stored, Orientation orientation, int top, Raster<T>& upright) {
  const int bottom = std::min(top + kBandRows, stored.height());
  for (int x = 0; x < stored.width(); ++x) {
    const int from_x = orientation.flip_x ? stored.width() - 1 - x : x;
    for (int y = top; y < bottom; ++y) {
      const int from_y = orientation.flip_y ? stored.height() - 1 - y : y;
      (orientation.transpose ? upright(y, x) : upright(x, y)) = stored(from_x, from_y);
    }
  }
}

template <typename T>
absl::Status Turn(Orientation orientation, Raster<T>& raster) {
  const RasterSize size = UprightSize({raster.width(), raster.height()}, orientation);
  Raster<T> upright(size.width, size.height);
  for (int top = 0; top < raster.height(); top += kBandRows) {
    if (Interruption::Requested()) return absl::CancelledError();
    TurnBand(raster, orientation, top, upright);
  }
  raster = std::move(upright);
  return absl::OkStatus();
}

}  // namespace

// libjpeg could save the segments, but takes quadratic time in their number.
std::string_view FindJpegSegment(std::string_view bytes, char marker, std::string_view prefix) {
  // A segment is 0xFF, a marker, and a length that counts itself and the data.
  constexpr char kPadding = '\xFF';
  constexpr char kStartOfScan = '\xDA';
  Skip(bytes, 2);
  while (bytes.size() >= 4 && bytes[0] == '\xFF' && bytes[1] != kStartOfScan) {
    const size_t length = LoadNumber<uint16_t>(&bytes[2], std::endian::big);
    const std::string_view data = bytes.substr(4, std::max<size_t>(length, 2) - 2);
    if (bytes[1] == marker && data.starts_with(prefix)) return data;
    Skip(bytes, bytes[1] == kPadding ? 1 : 2 + length);
  }
  return {};
}

Orientation JpegOrientation(std::string_view bytes) {
  constexpr char kApp1 = '\xE1';
  const std::string_view block = FindJpegSegment(bytes, kApp1, kExifPrefix);
  return block.empty() ? Orientation() : ParseExif(block);
}

// The chunk may follow the pixels, where libpng finds it only by decoding them.
Orientation PngOrientation(std::string_view bytes) {
  // A chunk is a length, a type, the data and a CRC.
  Skip(bytes, 8);
  while (bytes.size() >= 8) {
    const size_t length = LoadNumber<uint32_t>(&bytes.front(), std::endian::big);
    if (bytes.substr(4, 4) == "eXIf") return ParseExif(bytes.substr(8, length));
    Skip(bytes, 12 + length);
  }
  return {};
}

Orientation WebpOrientation(std::string_view bytes) {
  // A chunk is a type, a length, and the data, padded to an even size.
  Skip(bytes, 12);
  while (bytes.size() >= 8) {
    const size_t length = LoadNumber<uint32_t>(&bytes[4]);
    if (bytes.starts_with("EXIF")) return ParseExif(bytes.substr(8, length));
    Skip(bytes, 8 + length + length % 2);
  }
  return {};
}

Orientation Orientation::FromTag(int tag) {
  return {.flip_x = tag == 2 || tag == 3 || tag == 7 || tag == 8,
          .flip_y = tag == 3 || tag == 4 || tag == 6 || tag == 7,
          .transpose = tag >= 5 && tag <= 8};
}

RasterSize UprightSize(RasterSize stored, Orientation orientation) {
  return orientation.transpose ? RasterSize{stored.height, stored.width} : stored;
}

absl::Status TurnUpright(Orientation orientation, Image& image) {
  if (!orientation.flip_x && !orientation.flip_y && !orientation.transpose) return absl::OkStatus();
  for (Raster<float>& channel : image.channels) FACET_RETURN_IF_ERROR(Turn(orientation, channel));
  return image.mask.empty() ? absl::OkStatus() : Turn(orientation, image.mask);
}

}  // namespace facet
