#include "tests/fuzz/seeds.h"

#include <zlib.h>

#include <cstdint>
#include <limits>
#include <utility>

#include "core/io/codecs/encode.h"
#include "tests/support/image_files.h"
#include "tests/support/scenes.h"
#include "tests/worlds/jpeg.h"

namespace facet::fuzz {
namespace {

constexpr int kWidth = 9;
constexpr int kHeight = 5;
constexpr std::string_view kPngSignature = "\x89PNG\r\n\x1A\n";

Image Noise(int channels, int bit_depth) {
  Image image = {.bit_depth = bit_depth};
  for (int c = 0; c < channels; ++c) {
    image.channels.push_back(test::RandomRaster(kWidth, kHeight, c));
  }
  return image;
}

Field FieldWithHole(int components) {
  Field field = {Noise(components, 32).channels};
  field[0][1] = std::numeric_limits<float>::quiet_NaN();
  return field;
}

std::string BigEndian(uint32_t word) {
  return {static_cast<char>(word >> 24), static_cast<char>(word >> 16),
          static_cast<char>(word >> 8), static_cast<char>(word)};
}

std::string Chunk(const char* type, const std::string& data) {
  return BigEndian(data.size()) + type + data + BigEndian(0);
}

// Its zeros are valid rows of any kind, and enough of them for a mutated header too.
std::string BlankPng(char colour_type, char bit_depth, char interlace) {
  const std::vector<Bytef> zeros(4096);
  uLongf size = compressBound(zeros.size());
  std::string rows(size, '\0');
  compress(reinterpret_cast<Bytef*>(rows.data()), &size, zeros.data(), zeros.size());
  rows.resize(size);

  std::string png(kPngSignature);
  png += Chunk("IHDR", BigEndian(kWidth) + BigEndian(kHeight) +
                           std::string{bit_depth, colour_type, 0, 0, interlace});
  png += Chunk("gAMA", BigEndian(45455));
  if (colour_type == 3) png += Chunk("PLTE", "rgbRGB") + Chunk("tRNS", "a");
  return WithPngChecksums(png + Chunk("IDAT", rows) + Chunk("IEND", ""));
}

}  // namespace

std::vector<std::string> PngSeeds() {
  std::vector<std::string> seeds = {EncodePng(Noise(1, 16)), EncodePng(Noise(3, 8))};
  constexpr std::pair<char, char> kTypesAndDepths[] = {{0, 1}, {0, 4}, {2, 16}, {3, 2},
                                                       {3, 8}, {4, 8}, {6, 16}};
  for (const auto& [type, depth] : kTypesAndDepths) {
    seeds.push_back(BlankPng(type, depth, /*interlace=*/0));
    seeds.push_back(BlankPng(type, depth, /*interlace=*/1));
  }
  return seeds;
}

std::vector<std::string> JpegSeeds() {
  std::vector<std::string> seeds;
  for (const int channels : {1, 3}) {
    for (const bool progressive : {false, true}) {
      seeds.push_back(test::ToJpeg(Noise(channels, 8), progressive));
    }
  }
  seeds.push_back(test::WithZeroedScanHeader(seeds[0]));
  return seeds;
}

std::vector<std::string> MpoSeeds() { return {test::ToMpo(JpegSeeds()[0], JpegSeeds()[1])}; }

std::vector<std::string> PnmSeeds() {
  return {test::ToPnm(Noise(1, 8), /*text=*/true), test::ToPnm(Noise(3, 16), /*text=*/false)};
}

std::vector<std::string> TiffSeeds() {
  std::vector<std::string> seeds;
  for (const test::TiffStyle& style : test::TiffStyles()) {
    for (const Image& image : {Noise(1, 16), Noise(4, 8), Noise(1, 32)})
      seeds.push_back(test::ToTiff(image, style));
  }
  return seeds;
}

std::vector<std::string> TiffFieldSeeds() {
  std::vector<std::string> seeds;
  for (const test::TiffStyle& style : test::TiffStyles()) {
    for (const int components : {1, 2})
      seeds.push_back(test::ToTiff({FieldWithHole(components).components, 32}, style));
  }
  return seeds;
}

std::vector<std::string> BmpSeeds() { return {test::ToBmp(Noise(3, 8)), test::ToBmp(Noise(1, 8))}; }

std::vector<std::string> WebpSeeds() {
  return {test::ToWebp(Noise(3, 8), /*lossless=*/true),
          test::ToWebp(Noise(3, 8), /*lossless=*/false)};
}

std::vector<std::string> ExifSeeds() {
  return {test::WithOrientation(JpegSeeds()[0], kWidth, kHeight, 6),
          test::WithOrientation(PngSeeds()[0], kWidth, kHeight, 3),
          test::WithOrientation(WebpSeeds()[0], kWidth, kHeight, 7)};
}

std::vector<std::string> KittiSeeds() {
  return {EncodePng(Noise(1, 16)), EncodePng(Noise(3, 16)), BlankPng(0, 16, 0), BlankPng(6, 16, 1)};
}

std::vector<std::string> PfmSeeds() {
  return {EncodePfm(FieldWithHole(1)[0]), "PF\r\n2 1\r\n1.0\r\n" + std::string(24, '?')};
}

std::vector<std::string> FloSeeds() { return {EncodeFlo(FieldWithHole(2))}; }

std::vector<std::string> NpySeeds() {
  return {test::ToNpy("<f4", "(2, 2)", /*fortran_order=*/false, {1, 2, 3, 4}),
          test::ToNpy(">f8", "(1, 2, 2)", /*fortran_order=*/true, {1, 2, 3, 1e300}),
          test::ToNpy("<f2", "(1, 2, 1, 3)", /*fortran_order=*/false,
                      {0, 1, 0x3C00, 0x7C00, 0xC500, 9}),
          test::ToNpy(">i2", "(2, 1, 3)", /*fortran_order=*/true, {-16, 1, 2, 3, 4, 5}),
          test::ToNpy("|u1", "(1, 2)", /*fortran_order=*/false, {0, 255})};
}

std::string WithPngChecksums(std::string_view bytes) {
  // A chunk is a length, a type, that many bytes, and a CRC of the type and the bytes.
  constexpr size_t kWord = 4;
  std::string png(bytes);
  for (size_t at = kPngSignature.size(); at + 3 * kWord <= png.size();) {
    size_t length = 0;
    for (const uint8_t byte : bytes.substr(at, kWord)) length = length << 8 | byte;
    const size_t crc_at = at + 2 * kWord + length;
    if (crc_at + kWord > png.size()) break;
    const auto* covered = reinterpret_cast<const Bytef*>(&png[at + kWord]);
    png.replace(crc_at, kWord, BigEndian(crc32_z(0, covered, kWord + length)));
    at = crc_at + kWord;
  }
  return png;
}

}  // namespace facet::fuzz
