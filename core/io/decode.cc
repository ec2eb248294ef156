#include "core/io/decode.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <new>
#include <type_traits>
#include <vector>

#include "absl/strings/str_join.h"
#include "core/base/status.h"
#include "core/io/codecs/readers.h"
#include "core/io/file.h"

namespace facet {
namespace {

template <typename T>
using Reader = absl::StatusOr<T> (*)(std::string_view bytes);

// A format without readers is listed so that an error can call it by its name.
struct Format {
  const char* name;
  // How its files may start. '?' is any byte, and '~' is white space or the start of a comment.
  std::vector<std::string_view> signatures;
  Reader<RasterSize> probe = nullptr;
  Reader<Image> read_image = nullptr;
  Reader<Field> read_field = nullptr;
  Orientation (*orientation)(std::string_view bytes) = nullptr;
};

constexpr char kVideo[] = "video";

// The first match counts.
const std::vector<Format>& Formats() {
  using std::string_view_literals::operator""sv;
  static const std::vector<Format> formats = {
      {"PNG", {"\x89PNG"}, ProbePng, ReadPng, ReadKittiPng, PngOrientation},
      {"JPEG", {"\xFF\xD8\xFF"}, ProbeJpeg, ReadJpeg, nullptr, JpegOrientation},
      {"PFM", {"Pf\n", "Pf\r", "Pf ", "PF\n", "PF\r", "PF "}, ProbePfm, nullptr, ReadPfm},
      {"FLO", {"PIEH"}, ProbeFlo, nullptr, ReadFlo},
      {"NPY", {"\x93NUMPY"}, ProbeNpy, nullptr, ReadNpy},
      {"PGM", {"P2~", "P5~"}, ProbePnm, ReadPnm},
      {"PPM", {"P3~", "P6~"}, ProbePnm, ReadPnm},
      {"camera raw",
       {"II*\0\x10\0\0\0CR\2"sv, "????ftypcrx", "IIRO", "IIU\0"sv, "FUJIFILMCCD-RAW"}},
      {"TIFF",
       {"II*\0"sv, "MM\0*"sv, "II+\0"sv, "MM\0+"sv},
       ProbeTiff,
       ReadTiff,
       ReadTiffField,
       TiffOrientation},
      {"BMP", {"BM????\0\0\0\0"sv}, ProbeBmp, ReadBmp},
      {"WebP", {"RIFF????WEBP"}, ProbeWebp, ReadWebp, nullptr, WebpOrientation},
      {"GIF", {"GIF87a", "GIF89a"}},
      {"HEIC", {"????ftyphei", "????ftyphev", "????ftypmif1", "????ftypmsf1"}},
      {"AVIF", {"????ftypavi"}},
      {kVideo,
       {"????ftyp", "????moov", "????mdat", "????wide", "RIFF????AVI ", "\x1A\x45\xDF\xA3", "FLV\1",
        "\x30\x26\xB2\x75", "\0\0\1\xBA"sv, "G@?\x10", "YUV4MPEG2"}},
      {"PDF", {"%PDF-"}},
      {"ZIP", {"PK\x03\x04"}},
      {"Git LFS pointer", {"version https://git-lfs"}},
  };
  return formats;
}

const Format* FindFormat(std::string_view bytes) {
  const auto fits = [](char want, char got) {
    if (want == '~') return std::string_view("\n\r \t#").find(got) != std::string_view::npos;
    return want == '?' || want == got;
  };
  const auto matches = [&](std::string_view signature) {
    return std::ranges::equal(signature, bytes.substr(0, signature.size()), fits);
  };
  for (const Format& format : Formats()) {
    if (std::ranges::any_of(format.signatures, matches)) return &format;
  }
  return nullptr;
}

bool IsImage(std::string_view bytes) {
  const Format* format = FindFormat(bytes);
  return format != nullptr && format->read_image != nullptr;
}

bool LooksLikeText(std::string_view bytes) {
  constexpr size_t kSampleBytes = 512;
  return std::ranges::all_of(bytes.substr(0, kSampleBytes), [](unsigned char c) {
    return c >= ' ' || c == '\t' || c == '\n' || c == '\r';
  });
}

// What the caller wants from a file: one column of the table.
template <typename T>
struct Content {
  const char* noun;
  Reader<T> Format::* reader;
};
constexpr Content<Image> kImage = {"an image", &Format::read_image};
constexpr Content<Field> kField = {"a field", &Format::read_field};

template <typename T>
absl::StatusOr<const Format*> FindReadableFormat(Content<T> content, std::string_view bytes) {
  if (bytes.empty()) return BadInput("FILE_EMPTY", "the file is empty");
  const Format* found = FindFormat(bytes);
  if (found != nullptr && found->*content.reader != nullptr) return found;
  if (std::is_same_v<T, Image> && found != nullptr && found->name == std::string_view(kVideo)) {
    return BadInput("UNSUPPORTED_FORMAT",
                    "the file holds video data, not an image; give one frame, or read the clip "
                    "with `facet flow VIDEO -o DIR`");
  }

  std::vector<std::string> readable;
  for (const Format& format : Formats()) {
    if (format.*content.reader != nullptr) readable.emplace_back(format.name);
  }
  const std::string last = readable.back();
  readable.pop_back();
  const char* unlisted = LooksLikeText(bytes) ? "text" : "unknown";
  return BadInput(
      "UNSUPPORTED_FORMAT", "the file holds %s data, not %s that facet reads; give it as %s or %s",
      found != nullptr ? found->name : unlisted, content.noun, absl::StrJoin(readable, ", "), last);
}

// What is known of a file before its pixels are read.
struct Header {
  const Format* format;
  RasterSize upright_size;
  Orientation orientation;
};

template <typename T>
absl::StatusOr<Header> ReadHeader(Content<T> content, std::string_view bytes, int64_t max_pixels) {
  FACET_ASSIGN_OR_RETURN(const Format* format, FindReadableFormat(content, bytes));
  FACET_ASSIGN_OR_RETURN(const RasterSize size, format->probe(bytes));
  FACET_RETURN_IF_ERROR(CheckPixelLimit(size, max_pixels));
  // A field stays as it is stored, since its values point along the stored axes.
  const bool turns = std::is_same_v<T, Image> && format->orientation != nullptr;
  const Orientation orientation = turns ? format->orientation(bytes) : Orientation();
  return Header{format, UprightSize(size, orientation), orientation};
}

template <typename T>
absl::StatusOr<RasterSize> Probe(Content<T> content, std::string_view bytes, int64_t max_pixels) {
  FACET_ASSIGN_OR_RETURN(const Header header, ReadHeader(content, bytes, max_pixels));
  return header.upright_size;
}

template <typename T>
absl::StatusOr<T> Decode(Content<T> content, std::string_view bytes, int64_t max_pixels) try {
  FACET_ASSIGN_OR_RETURN(const Header header, ReadHeader(content, bytes, max_pixels));
  FACET_ASSIGN_OR_RETURN(T decoded, (header.format->*content.reader)(bytes));
  if constexpr (std::is_same_v<T, Image>) {
    IgnoreBlankAlpha(decoded);
    FACET_RETURN_IF_ERROR(TurnUpright(header.orientation, decoded));
  }
  return decoded;
} catch (const std::bad_alloc&) {
  return Error(absl::StatusCode::kResourceExhausted, "OUT_OF_MEMORY",
               "there is not enough memory to decode the file");
}

template <typename T>
absl::StatusOr<T> Load(Content<T> content, const std::filesystem::path& path, int64_t max_pixels) {
  FACET_ASSIGN_OR_RETURN(const std::string bytes, ReadFile(path));
  return About(path.string(), Decode(content, bytes, max_pixels));
}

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

absl::Status CheckPixelLimit(RasterSize size, int64_t max_pixels) {
  if (size.pixels() <= max_pixels) return absl::OkStatus();
  return BadInput("TOO_MANY_PIXELS",
                  "%dx%d is %d pixels, over the limit of %d; scale it down or raise `max_pixels`",
                  size.width, size.height, size.pixels(), max_pixels);
}

absl::StatusOr<RasterSize> ProbeImage(std::string_view bytes, int64_t max_pixels) {
  return Probe(kImage, bytes, max_pixels);
}

absl::StatusOr<RasterSize> ProbeField(std::string_view bytes, int64_t max_pixels) {
  return Probe(kField, bytes, max_pixels);
}

absl::StatusOr<Image> DecodeImage(std::string_view bytes, int64_t max_pixels) {
  return Decode(kImage, bytes, max_pixels);
}

absl::StatusOr<Field> DecodeField(std::string_view bytes, int64_t max_pixels) {
  return Decode(kField, bytes, max_pixels);
}

absl::StatusOr<Image> LoadImage(const std::filesystem::path& path, int64_t max_pixels) {
  return Load(kImage, path, max_pixels);
}

absl::StatusOr<Field> LoadField(const std::filesystem::path& path, int64_t max_pixels) {
  return Load(kField, path, max_pixels);
}

absl::Status CheckFieldScale(const FieldScale& scale) {
  constexpr double kLeast = 0.001;
  constexpr double kMost = 65536;
  if (!scale.value || (*scale.value >= kLeast && *scale.value <= kMost)) return absl::OkStatus();
  return BadInput("OPTION_INVALID", "%s is %g, but must be from %g to %g", scale.name, *scale.value,
                  kLeast, kMost);
}

absl::StatusOr<Field> DecodeScaledField(std::string_view bytes, const FieldScale& scale,
                                        int64_t max_pixels) {
  FACET_RETURN_IF_ERROR(CheckFieldScale(scale));
  if (scale.value && bytes.starts_with("\x89PNG")) {
    FACET_RETURN_IF_ERROR(ProbeField(bytes, max_pixels).status());
    return ReadScaledPng(bytes, *scale.value);
  }
  absl::StatusOr<Field> field = DecodeField(bytes, max_pixels);
  if (field.ok() && scale.value) {
    for (Raster<float>& component : field->components) {
      for (float& value : component.values()) value /= static_cast<float>(*scale.value);
    }
  }
  if (ReasonOf(field.status()) != "FIELD_SCALE_MISSING") return field;
  return BadInput(
      "FIELD_SCALE_MISSING",
      "an 8-bit PNG does not say what its disparities were multiplied by; give that as " +
          scale.name + ", such as 4 for Middlebury's Teddy");
}

absl::StatusOr<RasterSize> ProbeChances(std::string_view bytes, int64_t max_pixels) {
  return IsImage(bytes) ? ProbeImage(bytes, max_pixels) : ProbeField(bytes, max_pixels);
}

absl::StatusOr<Raster<uint8_t>> DecodeChances(std::string_view bytes, int64_t max_pixels) {
  Image image;
  if (IsImage(bytes)) {
    FACET_ASSIGN_OR_RETURN(image, DecodeImage(bytes, max_pixels));
  } else {
    FACET_ASSIGN_OR_RETURN(Field field, DecodeField(bytes, max_pixels));
    image.channels = std::move(field.components);
  }
  const Raster<float>& values = image.channels[0];
  const auto is_no_chance = [](float value) { return value < -0.001F || value > 1.001F; };
  if (values != image.channels.back() || std::ranges::any_of(values.values(), is_no_chance))
    return BadInput(
        "FIELD_INVALID",
        "it must hold one chance for each pixel; give a grey image, or floats from 0 to 1");
  Raster<uint8_t> chances(values.width(), values.height());
  for (size_t i = 0; i < chances.size(); ++i)
    chances[i] = values[i] > 0 && (image.mask.empty() || image.mask[i] != 0)
                     ? std::lround(255 * values[i])
                     : 0;
  return chances;
}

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
