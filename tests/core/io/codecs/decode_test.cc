#include "core/io/decode.h"

#include <zlib.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>
#include <string>
#include <vector>

#include "core/io/codecs/encode.h"
#include "core/io/file.h"
#include "tests/core/io/codecs/reference_png.h"
#include "tests/core/io/scratch_dir.h"
#include "tests/support/data.h"
#include "tests/support/status.h"
#include "tests/worlds/jpeg.h"

namespace facet {
namespace {

using std::string_literals::operator""s;
using test::IsError;
using test::Ok;
using test::ToJpeg;
using testing::ElementsAre;
using testing::IsNan;

constexpr float kNan = std::numeric_limits<float>::quiet_NaN();

std::vector<float> Values(const Raster<float>& raster) {
  return {raster.values().begin(), raster.values().end()};
}

// The number of values that differ, where unknown equals unknown.
int CountDifferences(const Field& a, const Field& b) {
  if (a.component_count() != b.component_count() || a.width() != b.width() ||
      a.height() != b.height()) {
    return -1;
  }
  int count = 0;
  for (int c = 0; c < a.component_count(); ++c) {
    for (size_t i = 0; i < a[c].size(); ++i) {
      if (a[c][i] != b[c][i] && !(std::isnan(a[c][i]) && std::isnan(b[c][i]))) ++count;
    }
  }
  return count;
}

// Smooth, and different in each channel and direction.
Image Ramps(int channels, int bit_depth) {
  Image image{.bit_depth = bit_depth};
  for (int c = 0; c < channels; ++c) {
    Raster<float>& channel = image.channels.emplace_back(19, 13);
    for (int y = 0; y < channel.height(); ++y) {
      for (int x = 0; x < channel.width(); ++x) {
        channel(x, y) =
            static_cast<float>(50 * c + 3 * x + 5 * y) / (bit_depth == 8 ? 255.0F : 65535.0F);
      }
    }
  }
  return image;
}

std::string BigEndian(uint32_t word) {
  return {static_cast<char>(word >> 24), static_cast<char>(word >> 16),
          static_cast<char>(word >> 8), static_cast<char>(word)};
}

std::string Floats(const std::vector<float>& values, std::endian order = std::endian::little) {
  std::string bytes;
  for (const float value : values) {
    std::string word = BigEndian(std::bit_cast<uint32_t>(value));
    if (order == std::endian::little) std::ranges::reverse(word);
    bytes += word;
  }
  return bytes;
}

TEST(DecodeImage, ReadsAllOfPngSuiteAsAnIndependentReaderDoes) {
  FACET_NEEDS_DATA();
  int count = 0;
  for (const auto& file :
       std::filesystem::directory_iterator(test::DataDir() / "formats/pngsuite")) {
    if (file.path().extension() != ".png") continue;
    const std::string bytes = Ok(ReadFile(file.path()));
    const Image expected = test::ReadPngByTheBook(bytes);
    const Image image = Ok(DecodeImage(bytes));
    EXPECT_TRUE(image.channels == expected.channels) << file.path();
    EXPECT_TRUE(image.mask == expected.mask) << file.path();
    EXPECT_EQ(image.bit_depth, expected.bit_depth) << file.path();
    EXPECT_EQ(Ok(ProbeImage(bytes)), (RasterSize{expected.width(), expected.height()}));
    ++count;
  }
  EXPECT_GT(count, 150);
}

TEST(DecodeImage, ReadsBaselineProgressiveAndGreyJpeg) {
  for (const int channels : {1, 3}) {
    for (const bool progressive : {false, true}) {
      const Image original = Ramps(channels, 8);
      const Image image = Ok(DecodeImage(ToJpeg(original, progressive)));
      ASSERT_EQ(image.channels.size(), channels);
      for (int c = 0; c < channels; ++c) {
        EXPECT_THAT(Values(image.channels[c]), testing::Pointwise(testing::FloatNear(3.0F / 255),
                                                                  Values(original.channels[c])));
      }
    }
  }
}

TEST(DecodeImage, NamesWhatItCannotRead) {
  const std::pair<std::string, std::string> cases[] = {
      {"\0\0\0\x18"s + "ftypheic", "HEIC"},
      {"\0\0\0\x18"s + "ftypisom", "video"},
      {"RIFF\1\2\3\4AVI LIST", "video"},
      {"left.png,right.png\r\n", "text"},
      {"\1\2\3\4", "unknown"},
      {"Pf\n1 1\n-1\n0000", "PFM data, not an image"},
      {ToJpeg(Ramps(4, 8), /*progressive=*/false), "CMYK"},
  };
  for (const auto& [bytes, name] : cases) {
    EXPECT_THAT(DecodeImage(bytes).status(), IsError("UNSUPPORTED_FORMAT", name));
  }
  EXPECT_THAT(DecodeField(EncodePng(Ramps(1, 8))).status(),
              IsError("FIELD_SCALE_MISSING", "8-bit"));
}

TEST(DecodeField, ReadsPfmBottomUpInEitherByteOrderWhateverTheScale) {
  const std::vector<float> stored = {1.5F, std::numeric_limits<float>::infinity(), -3, 4};
  for (const std::string& bytes :
       {"Pf\n2 2\n-1.0\n" + Floats(stored),  //
        "Pf 2 2 -0.004 " + Floats(stored), "Pf\r\n2 2\r\n-1\r\n" + Floats(stored),
        "Pf\n2 2\n256\n" + Floats(stored, std::endian::big)}) {
    const Field field = Ok(DecodeField(bytes));
    ASSERT_EQ(field.component_count(), 1);
    EXPECT_THAT(Values(field[0]), ElementsAre(-3, 4, 1.5F, IsNan()));
  }
}

TEST(DecodeField, ReadsColourPfmAsFlow) {
  const Field field = Ok(DecodeField("PF\n2 1\n-1\n" + Floats({1, 2, 0, 3, 4, 0})));
  ASSERT_EQ(field.component_count(), 2);
  EXPECT_THAT(Values(field[0]), ElementsAre(1, 3));
  EXPECT_THAT(Values(field[1]), ElementsAre(2, 4));
}

TEST(DecodeField, OneUnknownFloComponentMakesThePixelUnknown) {
  const Field field = Ok(DecodeField("PIEH\2\0\0\0\1\0\0\0"s + Floats({1, -2, 3, -2e9F})));
  EXPECT_THAT(Values(field[0]), ElementsAre(1, IsNan()));
  EXPECT_THAT(Values(field[1]), ElementsAre(-2, IsNan()));
}

TEST(DecodeField, ReadsEveryKittiDisparity) {
  Raster<uint16_t> stored(256, 256);
  Field expected{{Raster<float>(256, 256)}};
  for (size_t i = 0; i < stored.size(); ++i) {
    stored[i] = i;
    expected[0][i] = i == 0 ? kNan : static_cast<float>(i) / 256;
  }
  EXPECT_EQ(CountDifferences(Ok(DecodeField(EncodePng(stored))), expected), 0);
}

TEST(DecodeField, NativeTruthEqualsItsConvertedTwin) {
  FACET_NEEDS_DATA();
  const std::pair<const char*, const char*> twins[] = {
      {"kitti12-000045_flow.png", "flow/kitti12-000045/gt.flo"},
      {"kitti15-000000_flow.png", "flow/kitti15-000000/gt.flo"},
      {"motorcycle_disp0GT.pfm", "stereo/motorcycle/gt.pfm"},
  };
  for (const auto& [native, converted] : twins) {
    EXPECT_EQ(CountDifferences(Ok(LoadField(test::DataDir() / "formats/native" / native)),
                               Ok(LoadField(test::DataDir() / converted))),
              0)
        << native;
  }
}

struct SmallFile {
  std::string bytes;
  bool is_image;

  absl::Status Decode(std::string_view changed) const {
    constexpr int64_t kMaxPixels = 100'000;
    return is_image ? DecodeImage(changed, kMaxPixels).status()
                    : DecodeField(changed, kMaxPixels).status();
  }
};

std::vector<SmallFile> SmallFiles() {
  const Raster<float> values(3, 2, 1.5F);
  return {{EncodePng(Ramps(3, 8)), true},
          {ToJpeg(Ramps(3, 8), /*progressive=*/false), true},
          {ToJpeg(Ramps(3, 8), /*progressive=*/true), true},
          {EncodePng(Ramps(1, 16)), false},
          {EncodePfm(values), false},
          {EncodeFlo({{values, values}}), false}};
}

TEST(Decode, RefusesEveryTruncation) {
  constexpr size_t kLongestSignature = 4;
  for (const SmallFile& file : SmallFiles()) {
    ASSERT_TRUE(file.Decode(file.bytes).ok());
    for (size_t size = 0; size < file.bytes.size(); ++size) {
      const absl::Status status = file.Decode(file.bytes.substr(0, size));
      ASSERT_TRUE(absl::IsInvalidArgument(status)) << size;
      if (size >= kLongestSignature) {
        ASSERT_THAT(status, IsError("FILE_CUT_OFF", "cut off")) << size;
      }
    }
  }
}

TEST(Decode, ReadsOrRefusesEveryDamagedByte) {
  for (const SmallFile& file : SmallFiles()) {
    for (size_t i = 0; i < file.bytes.size(); ++i) {
      std::string damaged = file.bytes;
      damaged[i] = static_cast<char>(~damaged[i]);
      const absl::Status status = file.Decode(damaged);
      ASSERT_TRUE(status.ok() || absl::IsInvalidArgument(status)) << status;
    }
  }
}

TEST(Decode, RefusesHugeHeadersByTheirSize) {
  std::string png = EncodePng(Ramps(1, 16));
  png.replace(16, 8, BigEndian(60000) + BigEndian(50000));
  png.replace(29, 4, BigEndian(crc32(0, reinterpret_cast<const Bytef*>(&png[12]), 17)));
  std::string jpeg = ToJpeg(Ramps(3, 8), /*progressive=*/false);
  jpeg.replace(jpeg.find("\xFF\xC0") + 5, 4, BigEndian(50000U << 16 | 60000U));

  const auto too_many = IsError("TOO_MANY_PIXELS",
                                "60000x50000 is 3000000000 pixels, over the limit of 64000000; "
                                "scale it down or raise `max_pixels`");
  EXPECT_THAT(DecodeImage(png).status(), too_many);
  EXPECT_THAT(DecodeImage(jpeg).status(), too_many);
  EXPECT_THAT(DecodeField("Pf\n60000 50000\n-1\n").status(), too_many);
  EXPECT_THAT(ProbeField("PIEH\x60\xEA\0\0\x50\xC3\0\0"s).status(), too_many);
}

TEST(Decode, TheLimitIsInclusive) {
  const std::string png = EncodePng(Raster<uint8_t>(5, 4, 0));
  EXPECT_TRUE(DecodeImage(png, 20).ok());
  EXPECT_THAT(DecodeImage(png, 19).status(), IsError("TOO_MANY_PIXELS", "5x4"));
}

TEST(Decode, RefusesSenselessHeaders) {
  for (const char* header : {"Pf\n0 1\n-1\n", "Pf\n-1 -1\n-1\n", "Pf\n1 1\n0\n", "Pf\n1 1\nnan\n",
                             "Pf\n1x 1\n-1\n", "Pf\n99999999999 1\n-1\n"}) {
    EXPECT_THAT(DecodeField(header + Floats({1})).status(), IsError("FILE_DAMAGED", "PFM"))
        << header;
  }
  EXPECT_THAT(DecodeField("PIEH" + std::string(16, '\xFF')).status(),
              IsError("FILE_DAMAGED", "FLO"));
}

TEST(Load, ErrorsNameThePath) {
  const test::ScratchDir dir;
  dir.Write("empty.png", "");
  dir.Write("notes.png", "hello");
  EXPECT_THAT(LoadImage(dir / "gone.png").status(), IsError("FILE_NOT_FOUND", "gone.png: "));
  EXPECT_THAT(LoadImage(dir / "empty.png").status(), IsError("FILE_EMPTY", "empty.png: "));
  EXPECT_THAT(LoadField(dir / "notes.png").status(), IsError("UNSUPPORTED_FORMAT", "notes.png: "));
  EXPECT_THAT(LoadImage(dir.path()).status(), IsError("FILE_UNREADABLE", "folder"));
}

TEST(Encode, PngKeepsEverySample) {
  for (const int channels : {1, 3}) {
    for (const int bit_depth : {8, 16}) {
      const Image image = Ramps(channels, bit_depth);
      const Image read = test::ReadPngByTheBook(EncodePng(image));
      EXPECT_TRUE(read.channels == image.channels) << channels << " channels of " << bit_depth;
      EXPECT_EQ(read.bit_depth, bit_depth);
    }
  }
}

TEST(Encode, FieldsRoundTripWithTheirUnknownValues) {
  for (const int components : {1, 2}) {
    Field field{Ramps(components, 16).channels};
    for (Raster<float>& component : field.components) component(4, 2) = kNan;
    const std::string bytes = components == 1 ? EncodePfm(field[0]) : EncodeFlo(field);
    EXPECT_EQ(CountDifferences(Ok(DecodeField(bytes)), field), 0);
  }
}

TEST(Encode, UnknownValuesTakeTheFormatsOwnMark) {
  const Raster<float> unknown(1, 1, kNan);
  EXPECT_EQ(EncodePfm(unknown), "Pf\n1 1\n-1\n" + Floats({std::numeric_limits<float>::infinity()}));
  EXPECT_EQ(EncodeFlo({{unknown, unknown}}), "PIEH\1\0\0\0\1\0\0\0"s + Floats({1e10F, 1e10F}));
}

TEST(Encode, NpyHasTheBytesThatNumpyWrites) {
  const auto header = [](const std::string& type) {
    return "\x93NUMPY\1\0\x76\0{'descr': '"s + type +
           "', 'fortran_order': False, 'shape': (1, 2), }" + std::string(58, ' ') + "\n";
  };
  EXPECT_EQ(EncodeNpy(Raster<int32_t>(2, 1, -1)), header("<i4") + std::string(8, '\xFF'));
  EXPECT_EQ(EncodeNpy(Raster<float>(2, 1, 0.5F)), header("<f4") + Floats({0.5F, 0.5F}));
}

}  // namespace
}  // namespace facet
