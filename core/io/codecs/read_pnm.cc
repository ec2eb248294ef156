// Netpbm's PGM and PPM, binary or text.

#include <algorithm>
#include <charconv>

#include "absl/strings/ascii.h"
#include "core/base/status.h"
#include "core/io/codecs/readers.h"

namespace facet {
namespace {

struct Header {
  const char* format;
  bool is_text;
  int channels;
  RasterSize size;
  int maximum = 0;
  std::string_view rest;  // All that has not been read.

  int bit_depth() const { return maximum > UINT8_MAX ? 16 : 8; }
};

// Stops before the line's end, which still counts as white space.
void SkipComment(std::string_view& text) {
  if (text.starts_with('#')) text.remove_prefix(std::min(text.find_first_of("\r\n"), text.size()));
}

// Also takes one character of white space after the number, which shows that no digit is cut off.
absl::StatusOr<int> TakeNumber(const char* format, std::string_view& text) {
  for (SkipComment(text); !text.empty() && absl::ascii_isspace(text[0]); SkipComment(text)) {
    text.remove_prefix(1);
  }
  if (text.empty()) return CutOff(format);
  int value = 0;
  const auto [stop, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || value < 0) return Damaged(format, "bad number");
  text.remove_prefix(stop - text.data());
  SkipComment(text);
  if (text.empty()) return CutOff(format);
  if (!absl::ascii_isspace(text[0])) return Damaged(format, "bad number");
  text.remove_prefix(1);
  return value;
}

absl::StatusOr<Header> ParseHeader(std::string_view bytes) {
  const bool grey = bytes[1] == '2' || bytes[1] == '5';
  Header header{.format = grey ? "PGM" : "PPM",
                .is_text = bytes[1] < '5',
                .channels = grey ? 1 : 3,
                .rest = bytes.substr(2)};
  for (int* number : {&header.size.width, &header.size.height, &header.maximum}) {
    FACET_ASSIGN_OR_RETURN(*number, TakeNumber(header.format, header.rest));
    if (*number == 0) return Damaged(header.format, "the size and the maximum must be positive");
  }
  if (header.maximum > UINT16_MAX) return Damaged(header.format, "the maximum is over 65535");

  // After a header with Windows line ends, the line feed is not yet a sample.
  const std::string_view head = bytes.substr(0, bytes.size() - header.rest.size());
  if (head.substr(2).starts_with("\r\n") && head.ends_with('\r') && header.rest.starts_with('\n')) {
    header.rest.remove_prefix(1);
  }
  return header;
}

// The caller has checked that a binary file has all of its samples.
absl::StatusOr<int> TakeSample(Header& header) {
  if (header.is_text) return TakeNumber(header.format, header.rest);
  const char* sample = header.rest.data();
  header.rest.remove_prefix(header.bit_depth() / 8);
  return header.bit_depth() == 8 ? LoadNumber<uint8_t>(sample)
                                 : LoadNumber<uint16_t>(sample, std::endian::big);
}

}  // namespace

absl::StatusOr<RasterSize> ProbePnm(std::string_view bytes) {
  FACET_ASSIGN_OR_RETURN(const Header header, ParseHeader(bytes));
  return header.size;
}

absl::StatusOr<Image> ReadPnm(std::string_view bytes) {
  FACET_ASSIGN_OR_RETURN(Header header, ParseHeader(bytes));
  const int least_sample_bytes = header.is_text ? 2 : header.bit_depth() / 8;
  if (std::ssize(header.rest) / (header.channels * least_sample_bytes) < header.size.pixels()) {
    return CutOff(header.format);
  }

  Image image = AllocateImage(header.size, header.channels, header.bit_depth());
  for (int y = 0; y < header.size.height; ++y) {
    if (Interruption::Requested()) return absl::CancelledError();
    // The frames of a video come this way.
    if (!header.is_text && header.maximum == UINT8_MAX) {
      StoreRow(&header.rest[size_t{1} * y * header.size.width * header.channels], y, image);
      continue;
    }
    for (int x = 0; x < header.size.width; ++x) {
      for (Raster<float>& channel : image.channels) {
        FACET_ASSIGN_OR_RETURN(const int value, TakeSample(header));
        if (value > header.maximum) return Damaged(header.format, "a sample is over the maximum");
        channel(x, y) = static_cast<float>(value) / static_cast<float>(header.maximum);
      }
    }
  }
  return image;
}

}  // namespace facet
