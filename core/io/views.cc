#include "core/io/views.h"

#include <algorithm>
#include <cstdint>

#include "core/io/codecs/readers.h"
#include "core/io/decode.h"

namespace facet {
namespace {

template <typename T>
Raster<T> Half(const Raster<T>& whole, int side) {
  Raster<T> half(whole.width() / 2, whole.height());
  for (int y = 0; y < half.height(); ++y) {
    std::copy_n(&whole(side * half.width(), y), half.width(), half.row(y));
  }
  return half;
}

// A view in which nothing is masked is solved like one without a mask.
void DropIdleMask(Image& image) {
  if (std::ranges::count(image.mask.values(), 0) == 0) image.mask = {};
}

// An MPO is a JPEG with an index of further JPEGs behind it (CIPA DC-007).

constexpr std::string_view kPrefix("MPF\0", 4);
constexpr uint32_t kUndefinedType = 0;
constexpr uint32_t kStereoType = 0x020002;

// 0 beyond the index's end.
template <typename T>
size_t NumberAt(std::string_view index, size_t at) {
  if (at + sizeof(T) > index.size()) return 0;
  return LoadNumber<T>(&index[at], index[0] == 'I' ? std::endian::little : std::endian::big);
}

// The index is laid out as TIFF is. One tag points to a list, with 16 bytes for each picture.
std::optional<size_t> FindSecondEntry(std::string_view index) {
  constexpr size_t kListTag = 0xB002;
  constexpr size_t kTagBytes = 12;
  constexpr size_t kEntryBytes = 16;
  const size_t directory = NumberAt<uint32_t>(index, 4);
  for (size_t i = 0; i < NumberAt<uint16_t>(index, directory); ++i) {
    const size_t tag = directory + 2 + i * kTagBytes;
    if (NumberAt<uint16_t>(index, tag) == kListTag &&
        NumberAt<uint32_t>(index, tag + 4) >= 2 * kEntryBytes)
      return NumberAt<uint32_t>(index, tag + 8) + kEntryBytes;
  }
  return std::nullopt;
}

// The gain map of an HDR photo has no type either, and says what it is in its own metadata.
bool IsGainMap(std::string_view picture) {
  constexpr std::string_view kNames[] = {"hdr-gain-map", "HDRGainMap", "iso:ts:21496"};
  return std::ranges::any_of(kNames, [picture](std::string_view name) {
    return picture.find(name) != std::string_view::npos;
  });
}

}  // namespace

std::array<Image, 2> SplitSideBySide(Image frame) {
  std::array<Image, 2> views;
  for (Raster<float>& channel : frame.channels) {
    for (const int side : {0, 1}) views[side].channels.push_back(Half(channel, side));
    channel = {};
  }
  for (const int side : {0, 1}) {
    views[side].bit_depth = frame.bit_depth;
    if (!frame.mask.empty()) views[side].mask = Half(frame.mask, side);
    DropIdleMask(views[side]);
  }
  return views;
}

void ApplyMask(const Image& mask, Image& image) {
  if (image.mask.empty()) image.mask = Raster<uint8_t>(image.width(), image.height(), 255);
  for (size_t i = 0; i < image.mask.size(); ++i) {
    const bool black = std::ranges::all_of(
        mask.channels, [i](const Raster<float>& channel) { return channel[i] == 0; });
    if (black || (!mask.mask.empty() && mask.mask[i] == 0)) image.mask[i] = 0;
  }
  DropIdleMask(image);
}

std::optional<std::array<std::string_view, 2>> SplitMpo(std::string_view bytes) {
  constexpr char kApp2 = '\xE2';
  if (!bytes.starts_with("\xFF\xD8")) return std::nullopt;
  std::string_view index = FindJpegSegment(bytes, kApp2, kPrefix);
  if (index.empty()) return std::nullopt;
  index.remove_prefix(kPrefix.size());
  const std::optional<size_t> entry = FindSecondEntry(index);
  if (!entry) return std::nullopt;

  const size_t type = NumberAt<uint32_t>(index, *entry) & 0xFFFFFF;
  const size_t start = (index.data() - bytes.data()) + NumberAt<uint32_t>(index, *entry + 8);
  if (start >= bytes.size()) return std::nullopt;
  const std::array views = {bytes.substr(0, start), bytes.substr(start)};
  if (type != kStereoType && (type != kUndefinedType || IsGainMap(views[1]))) return std::nullopt;
  const absl::StatusOr<RasterSize> size = ProbeImage(views[0], INT64_MAX);
  if (!size.ok() || size != ProbeImage(views[1], INT64_MAX)) return std::nullopt;
  return views;
}

}  // namespace facet
