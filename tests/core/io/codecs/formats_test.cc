// The same picture in every format, and what is particular to each.

#include <cmath>
#include <limits>
#include <string>
#include <vector>

#include "core/io/codecs/encode.h"
#include "core/io/decode.h"
#include "tests/support/data.h"
#include "tests/support/image_files.h"
#include "tests/support/status.h"
#include "tests/worlds/jpeg.h"

namespace facet {
namespace {

using std::string_literals::operator""s;
using test::IsError;
using test::Ok;
using test::RandomImage;
using test::ToBmp;
using test::ToNpy;
using test::ToTiff;
using test::ToWebp;
using test::WithOrientation;
using testing::ElementsAre;
using testing::IsNan;

std::vector<float> Values(const Raster<float>& raster) {
  return {raster.values().begin(), raster.values().end()};
}

std::vector<float> FirstChannel(const std::string& file) {
  return Values(Ok(DecodeImage(file)).channels[0]);
}

std::vector<std::string> LosslessFiles(const Image& image) {
  std::vector<std::string> files;
  for (const test::TiffStyle& style : test::TiffStyles()) files.push_back(ToTiff(image, style));
  if (image.bit_depth == 32) return files;
  files.push_back(test::ToPnm(image, /*text=*/false));
  files.push_back(test::ToPnm(image, /*text=*/true));
  if (image.bit_depth == 16) return files;
  files.push_back(ToBmp(image));
  if (image.channels.size() == 3) files.push_back(ToWebp(image, /*lossless=*/true));
  return files;
}

std::vector<std::string> SmallFiles() {
  const Image image = RandomImage(5, 6, 3, 8);
  std::vector<std::string> files = LosslessFiles(image);
  files.push_back(WithOrientation(ToWebp(image, /*lossless=*/false), 5, 6, 6));
  files.push_back(WithOrientation(test::ToJpeg(image, /*progressive=*/false), 5, 6, 6));
  files.push_back(ToBmp(RandomImage(5, 6, 1, 8)));
  return files;
}

TEST(Formats, AllGiveTheSamePixels) {
  for (const int channels : {1, 3}) {
    for (const int bit_depth : {8, 16, 32}) {
      const Image original = RandomImage(35, 18, channels, bit_depth);
      for (const std::string& file : LosslessFiles(original)) {
        SCOPED_TRACE(testing::PrintToString(file.substr(0, 4)));
        const Image image = Ok(DecodeImage(file));
        EXPECT_TRUE(image.channels == original.channels) << channels << " of " << bit_depth;
        EXPECT_EQ(image.bit_depth, bit_depth);
        EXPECT_EQ(Ok(ProbeImage(file)), (RasterSize{35, 18}));
      }
    }
  }
}

TEST(Formats, RefuseEveryTruncation) {
  constexpr size_t kLongestSignature = 12;
  for (const std::string& file : SmallFiles()) {
    for (size_t size = kLongestSignature; size < file.size(); ++size) {
      ASSERT_THAT(DecodeImage(file.substr(0, size)).status(), IsError("FILE_CUT_OFF", "cut off"))
          << size << " of " << file.size();
    }
  }
}

TEST(Formats, ReadOrRefuseEveryDamagedByteInSilence) {
  const std::vector<std::string> files = SmallFiles();
  testing::internal::CaptureStderr();
  for (const std::string& file : files) {
    for (size_t i = 0; i < file.size(); ++i) {
      std::string damaged = file;
      damaged[i] = static_cast<char>(~damaged[i]);
      const absl::Status status = DecodeImage(damaged, /*max_pixels=*/100'000).status();
      EXPECT_TRUE(status.ok() || absl::IsInvalidArgument(status)) << status;
    }
  }
  EXPECT_EQ(testing::internal::GetCapturedStderr(), "");
}

TEST(Formats, StopWhenInterrupted) {
  const Interruption interruption([] { return false; });
  for (const std::string& file : SmallFiles()) EXPECT_FALSE(DecodeImage(file).ok());
  EXPECT_FALSE(DecodeField(ToNpy("<f4", "(1, 1)", false, {1})).ok());
}

// Changes a one-number tag of a little-endian file that holds it in 16 bits.
std::string WithTiffTag(std::string file, uint16_t tag, uint16_t value) {
  const auto bytes = [](uint16_t v) {
    return std::string{static_cast<char>(v), static_cast<char>(v >> 8)};
  };
  return file.replace(file.rfind(bytes(tag) + "\3\0\1\0\0\0"s) + 8, 2, bytes(value));
}

TEST(Formats, RefuseHugeHeadersByTheirSize) {
  const Image image = RandomImage(1, 1, 3, 8);
  for (const std::string& file :
       {"P5 16384 16384 255 "s, ToBmp(image).replace(18, 8, "\0\x40\0\0\0\x40\0\0"s),
        ToWebp(image, /*lossless=*/true).replace(21, 4, "\xFF\xFF\xFF\x0F"),
        WithTiffTag(WithTiffTag(ToTiff(image), 256, 16384), 257, 16384)}) {
    EXPECT_THAT(DecodeImage(file).status(), IsError("TOO_MANY_PIXELS", "16384x16384"));
  }
  EXPECT_THAT(DecodeField(ToNpy("<f4", "(50000, 60000)", false, {})).status(),
              IsError("TOO_MANY_PIXELS", "60000x50000"));
}

TEST(Tiff, RefusesHugeTilesOnASmallImage) {
  const std::string file = ToTiff(RandomImage(1, 1, 1, 8), {.compression = 8, .tile = 16});
  EXPECT_THAT(DecodeImage(WithTiffTag(WithTiffTag(file, 322, 32768), 323, 32768)).status(),
              IsError("UNSUPPORTED_FORMAT", "tiles"));
}

TEST(Tiff, TakesAlphaAsAMaskUnlessItIsBlank) {
  for (const int channels : {1, 3}) {
    for (const test::TiffStyle& style : test::TiffStyles()) {
      Image stored = RandomImage(19, 5, channels + 1, 16);
      Raster<uint8_t> mask(19, 5, 255);
      stored.channels.back()(17, 4) = mask(17, 4) = 0;
      const Image image = Ok(DecodeImage(ToTiff(stored, style)));
      EXPECT_TRUE(image.channels == RandomImage(19, 5, channels, 16).channels &&
                  image.mask == mask);
      stored.channels.back() = Raster<float>(19, 5, 0);
      EXPECT_TRUE(Ok(DecodeImage(ToTiff(stored, style))).mask.empty());
    }
  }
}

TEST(Tiff, InvertsWhereZeroIsWhiteAndNamesWhatItCannotRead) {
  const std::string file = ToTiff({.channels = {Raster<float>(1, 1, 0.2F)}});
  EXPECT_THAT(FirstChannel(WithTiffTag(file, 262, 0)), ElementsAre(0.8F));
  EXPECT_THAT(DecodeImage(WithTiffTag(file, 262, 5)).status(),
              IsError("UNSUPPORTED_FORMAT", "CMYK"));
  EXPECT_THAT(DecodeImage(WithTiffTag(file, 259, 7)).status(),
              IsError("UNSUPPORTED_FORMAT", "compression"));
  EXPECT_THAT(DecodeImage(WithTiffTag(file, 339, 2)).status(),
              IsError("UNSUPPORTED_FORMAT", "unsigned"));
}

TEST(Tiff, MasksNanAndFillValuesButNotClippedLight) {
  const auto decode = [](float gain, float floor, float odd) {
    Image image = RandomImage(40, 30, 1, 32);
    Raster<float>& grey = image.channels[0];
    for (size_t i = 0; i < grey.size(); ++i)
      grey[i] = floor + gain * static_cast<float>(i % 256) / 255;
    std::fill_n(grey.data(), 5, odd);
    return Ok(DecodeImage(ToTiff(image)));
  };
  for (const Image& image :
       {decode(1, 0, std::numeric_limits<float>::quiet_NaN()), decode(1, 0, -9999),
        decode(1, 0, -1), decode(4095, 0, -999), decode(1, 0, std::numeric_limits<float>::lowest()),
        decode(4095, 0, 65535), decode(20, 280, 0)}) {
    EXPECT_EQ(std::ranges::count(image.mask.values(), 0), 5);
    EXPECT_EQ(image.channels[0][0], image.channels[0][256]);
  }
  for (const Image& image : {decode(255, 0, 0), decode(200, 50, 0), decode(65535, 0, 65535),
                             decode(200, -100, -100), decode(2, 290, 310)}) {
    EXPECT_TRUE(image.mask.empty());
  }
}

TEST(Tiff, MasksTheFillValueThatItStates) {
  Image image = {.channels = {Raster<float>(2, 1, 1)}, .bit_depth = 16};
  image.channels[0][1] = 0.5F;
  EXPECT_THAT(Ok(DecodeImage(ToTiff(image, {.no_data = "65535"}))).mask.values(),
              ElementsAre(0, 255));
}

TEST(Tiff, ReadsAPaletteOfGreysOrColours) {
  const Image indices = RandomImage(19, 5, 1, 8);
  std::vector<uint16_t> palette(3 * 256);
  for (size_t i = 0; i < palette.size(); ++i) palette[i] = 257 * (i % 256);
  for (const int tile : {0, 32}) {
    for (const int orientation : {1, 3, 6}) {
      EXPECT_TRUE(Ok(DecodeImage(ToTiff(
                         indices, {.tile = tile, .orientation = orientation, .palette = palette})))
                      .channels ==
                  Ok(DecodeImage(ToTiff(indices, {.orientation = orientation}))).channels);
    }
  }
  std::fill_n(palette.begin(), 256, 65535);
  EXPECT_TRUE(Ok(DecodeImage(ToTiff(indices, {.palette = palette}))).channels ==
              (std::vector{Raster<float>(19, 5, 1), indices.channels[0], indices.channels[0]}));
}

TEST(Pnm, TakesCommentsAnyMaximumAndWindowsLineEnds) {
  for (const std::string& file : {"P2#a\n2#b\n\t1 #c\r4\n1 #d\n 4\n"s, "P5 2 1 40\r\n\x28"s,
                                  "P5\r\n2 1\r\n40\r\n\n\x28"s, "P5 2 1 1000\n\0\xFA\3\xE8"s}) {
    EXPECT_THAT(FirstChannel(file), ElementsAre(0.25F, 1)) << file;
  }
}

TEST(Pnm, RefusesSenselessNumbers) {
  for (const char* file : {"P2 0 1 9 1 ", "P2 1 -1 9 1 ", "P2 1 1 0 0 ", "P2 1 1 65536 1 ",
                           "P2 1 1 9 10 ", "P2 1 1 9 1.5 ", "P5 99999999999 1 9 1"}) {
    EXPECT_THAT(DecodeImage(file).status(), IsError("FILE_DAMAGED", "PGM")) << file;
  }
}

// Two pixels by one, with `table` as the palette or the masks.
std::string TinyBmp(char bits, char compression, const std::string& table, const std::string& row) {
  std::string header = ToBmp(RandomImage(2, 1, 3, 8)).substr(0, 54);
  header[10] = static_cast<char>(header.size() + table.size());
  header[28] = bits;
  header[30] = compression;
  return header + table + row;
}

TEST(Bmp, ReadsEveryDepth) {
  const std::string palette = "\1\2\0\0\3\4\xFF\0"s;
  const std::string masks_565 = "\0\xF8\0\0\xE0\7\0\0\x1F\0\0\0"s;
  for (const std::string& file :
       {TinyBmp(1, 0, palette, "\x80\0\0\0"s), TinyBmp(4, 0, palette, "\x10\0\0\0"s),
        TinyBmp(16, 0, "", "\0\x7C\xFF\3"s), TinyBmp(16, 3, masks_565, "\0\xF8\xFF\7"s),
        TinyBmp(32, 0, "", "ab\xFF.cd\0."s)}) {
    EXPECT_THAT(FirstChannel(file), ElementsAre(1, 0));
  }
  EXPECT_THAT(DecodeImage(TinyBmp(8, 0, palette, "\0\2\0\0"s)).status(),
              IsError("FILE_DAMAGED", "palette"));
  EXPECT_THAT(DecodeImage(TinyBmp(8, 1, palette, "\2\0\0\1"s)).status(),
              IsError("UNSUPPORTED_FORMAT", "compression"));
}

TEST(Bmp, TakesAlphaAsAMaskUnlessItIsBlank) {
  const auto mask = [](const std::string& row) {
    return Ok(DecodeImage(TinyBmp(32, 0, "", row))).mask;
  };
  const Raster<uint8_t> second_hidden = mask("bgr\1bgr\0"s);
  EXPECT_TRUE(second_hidden.size() == 2 && second_hidden[0] == 255 && second_hidden[1] == 0);
  EXPECT_TRUE(mask("bgr\0bgr\0"s).empty());
  EXPECT_TRUE(mask("bgr\1bgr\1"s).empty());
}

TEST(Bmp, ANegativeHeightIsTopDown) {
  const Image image = RandomImage(1, 2, 1, 8);
  EXPECT_THAT(FirstChannel(ToBmp(image).replace(22, 4, "\xFE\xFF\xFF\xFF")),
              ElementsAre(image.channels[0][1], image.channels[0][0]));
}

TEST(Webp, ReadsAFileOfSeveralSteps) {
  const Image image = RandomImage(300, 200, 3, 8);
  EXPECT_TRUE(Ok(DecodeImage(ToWebp(image, /*lossless=*/true))).channels == image.channels);
}

TEST(Orientation, IsAppliedInEveryFormatThatHasIt) {
  // For each tag, the stored pixels of a 3x2 image in their upright order.
  constexpr int kOrders[][6] = {{0, 1, 2, 3, 4, 5}, {2, 1, 0, 5, 4, 3}, {5, 4, 3, 2, 1, 0},
                                {3, 4, 5, 0, 1, 2}, {0, 3, 1, 4, 2, 5}, {3, 0, 4, 1, 5, 2},
                                {5, 2, 4, 1, 3, 0}, {2, 5, 1, 4, 0, 3}};
  const Image image = RandomImage(3, 2, 3, 8);
  for (int tag = 1; tag <= 8; ++tag) {
    const auto expect_turned = [&](const std::string& plain, const std::string& file) {
      const std::vector<float> stored = FirstChannel(plain);
      const Image upright = Ok(DecodeImage(file));
      for (int i = 0; i < 6; ++i)
        EXPECT_EQ(upright.channels[0][i], stored[kOrders[tag - 1][i]]) << tag;
      EXPECT_EQ(upright.width(), tag <= 4 ? 3 : 2);
      EXPECT_EQ(Ok(ProbeImage(file)), (RasterSize{upright.width(), upright.height()}));
    };
    expect_turned(ToTiff(image), ToTiff(image, {.orientation = tag}));
    for (const std::string& plain : {EncodePng(image), test::ToJpeg(image, /*progressive=*/false),
                                     ToWebp(image, /*lossless=*/true)}) {
      expect_turned(plain, WithOrientation(plain, 3, 2, tag));
    }
  }
}

TEST(Orientation, LeavesFieldsAndSenselessTagsAlone) {
  const std::string png = EncodePng(RandomImage(3, 2, 1, 16));
  EXPECT_EQ(FirstChannel(WithOrientation(png, 3, 2, 9)), FirstChannel(png));
  EXPECT_EQ(Ok(DecodeField(WithOrientation(png, 3, 2, 6))).width(), 3);
  EXPECT_EQ(Ok(ProbeField(WithOrientation(png, 3, 2, 6))).width, 3);
}

// The files differ by their compression, and by the digit that each has printed on it.
TEST(Orientation, TurnsRealPhotographsUpright) {
  FACET_NEEDS_DATA();
  const auto load = [](int tag) {
    return Ok(LoadImage(test::DataDir() /
                        ("formats/exif/Landscape_" + std::to_string(tag) + ".jpg")))
        .channels[1];
  };
  const Raster<float> expected = load(1);
  for (int tag = 2; tag <= 8; ++tag) {
    const Raster<float> green = load(tag);
    ASSERT_TRUE(green.width() == expected.width() && green.height() == expected.height()) << tag;
    double sum = 0;
    for (size_t i = 0; i < green.size(); ++i) sum += std::abs(green[i] - expected[i]);
    EXPECT_LT(sum / green.size(), 0.02) << tag;
  }
}

TEST(Npy, ReadsEitherWidthOrderAndByteOrder) {
  constexpr double kInf = std::numeric_limits<double>::infinity();
  for (const char* type : {"<f4", ">f4", "<f8", ">f8"}) {
    for (const std::string& file :
         {ToNpy(type, "(2, 3, 2)", false, {1, -1, 2, -2, 3, -3, 4, -4, 5, kInf, 6, -6}),
          ToNpy(type, "(2, 3, 2)", true, {1, 4, 2, 5, 3, 6, -1, -4, -2, kInf, -3, -6})}) {
      const Field flow = Ok(DecodeField(file));
      EXPECT_EQ(Ok(ProbeField(file)), (RasterSize{3, 2}));
      EXPECT_THAT(Values(flow[0]), ElementsAre(1, 2, 3, 4, IsNan(), 6));
      EXPECT_THAT(Values(flow[1]), ElementsAre(-1, -2, -3, -4, IsNan(), -6));
    }
  }
}

TEST(Npy, ReadsComponentsFirstAndABatchOfOne) {
  for (const std::string& file :
       {ToNpy("<f4", "(2, 2, 3)", false, {1, 2, 3, 4, 5, 6, -1, -2, -3, -4, -5, -6}),
        ToNpy("<f4", "(1, 2, 2, 3)", true, {1, -1, 4, -4, 2, -2, 5, -5, 3, -3, 6, -6}),
        ToNpy("<f4", "(1, 2, 3, 2)", false, {1, -1, 2, -2, 3, -3, 4, -4, 5, -5, 6, -6})}) {
    const Field flow = Ok(DecodeField(file));
    EXPECT_EQ(Ok(ProbeField(file)), (RasterSize{3, 2}));
    EXPECT_THAT(Values(flow[0]), ElementsAre(1, 2, 3, 4, 5, 6));
    EXPECT_THAT(Values(flow[1]), ElementsAre(-1, -2, -3, -4, -5, -6));
  }
  const Field plain = Ok(DecodeField(ToNpy("<f4", "(2, 3)", false, {1, 2, 3, 4, 5, 6})));
  for (const char* shape : {"(1, 2, 3)", "(1, 1, 2, 3)"})
    EXPECT_TRUE(Ok(DecodeField(ToNpy("<f4", shape, false, {1, 2, 3, 4, 5, 6}))) == plain) << shape;
}

TEST(Npy, ReadsHalfFloatsAndScaledIntegers) {
  const std::string halves = ToNpy("<f2", "(1, 5)", false, {0x3C00, 0xC580, 0x7BFF, 1, 0x7C00});
  EXPECT_THAT(Values(Ok(DecodeField(halves))[0]), ElementsAre(1, -5.5, 65504, 0x1p-24, IsNan()));
  for (const char* type : {"|i1", "<i2", ">i2", "<i4", "<i8"}) {
    const Field field = Ok(DecodeScaledField(ToNpy(type, "(1, 2)", false, {-16, 40}), {"", 16}));
    EXPECT_THAT(Values(field[0]), ElementsAre(-1, 2.5)) << type;
  }
  EXPECT_EQ(Ok(DecodeField(ToNpy("<u2", "(1, 1)", false, {40000})))[0][0], 40000);
}

TEST(Tiff, HoldsAFieldInFloats) {
  for (const int components : {1, 2}) {
    for (const test::TiffStyle& style : test::TiffStyles()) {
      Image stored = RandomImage(19, 5, components, 32);
      stored.channels.back()[0] = 0;
      stored.channels.back()[1] = -40;
      EXPECT_TRUE(Ok(DecodeField(ToTiff(stored, style))).components == stored.channels);
      stored.channels.back()[2] = std::numeric_limits<float>::infinity();
      EXPECT_THAT(Ok(DecodeField(ToTiff(stored, style)))[0][2], IsNan());
    }
  }
  for (const Image& picture : {RandomImage(4, 4, 1, 16), RandomImage(4, 4, 3, 32)})
    EXPECT_THAT(DecodeField(ToTiff(picture)).status(), IsError("UNSUPPORTED_FORMAT", "floats"));
}

TEST(Tiff, NeverTakesTheThumbnailOfARawFile) {
  const Image image = RandomImage(8, 6, 3, 8);
  const std::pair<std::string, std::string> cases[] = {
      {ToTiff(image, {.dng = true}), "DNG"},
      {ToTiff(image, {.thumbnail = true}), "thumbnail"},
      {"II*\0\x10\0\0\0CR\2\0"s, "camera raw"},
      {"\0\0\0\x18"s + "ftypcrx ", "camera raw"}};
  for (const auto& [file, name] : cases)
    EXPECT_THAT(ProbeImage(file).status(), IsError("UNSUPPORTED_FORMAT", name));
}

TEST(Formats, SendAVideoToTheCommandForClips) {
  for (const std::string& file : {"\0\0\0\x18"s + "ftypisom", "FLV\1\5"s, "G@\x11\x10"s})
    EXPECT_THAT(DecodeImage(file).status(), IsError("UNSUPPORTED_FORMAT", "facet flow VIDEO"));
}

TEST(Formats, TakeAnAlphaThatIsZeroEverywhereForPadding) {
  // Two grey pixels, 1 and 2, of alpha 0.
  const std::string png =
      "\211PNG\15\12\32\12\0\0\0\15IHDR\0\0\0\2\0\0\0\1\10\4\0\0\0\136\53\267\1\0\0\0\15IDAT\170\234\143\140\144\140\142\0\0\0\15\0\4\21\374\240R\0\0\0\0IEND\256\102\140\202"s;
  const Image image = Ok(DecodeImage(png));
  EXPECT_THAT(Values(image.channels[0]), ElementsAre(1.F / 255, 2.F / 255));
  EXPECT_TRUE(image.mask.empty());
}

TEST(Jpeg, ReadsZerosInTheScanHeader) {
  const std::string file = test::ToJpeg(RandomImage(9, 9, 3, 8), /*progressive=*/false);
  EXPECT_EQ(FirstChannel(test::WithZeroedScanHeader(file)), FirstChannel(file));
}

TEST(Mpo, HoldsTwoViewsUnlessTheSecondPictureServesTheFirst) {
  const auto jpeg = [](int side, int channels) {
    return test::ToJpeg(RandomImage(side, side, channels, 8), /*progressive=*/false);
  };
  const std::string left = jpeg(16, 3);
  const std::string right = jpeg(16, 1);
  for (const uint32_t type : {0x020002, 0}) {
    const std::string file = test::ToMpo(left, right, type);
    const auto views = SplitMpo(file);
    ASSERT_TRUE(views);
    EXPECT_EQ(FirstChannel(std::string((*views)[0])), FirstChannel(left));
    EXPECT_EQ((*views)[1], right);
  }
  const std::string gain_map = "\xFF\xD8\xFF\xE1\0\x0Ehdr-gain-map"s + right.substr(2);
  for (const std::string& file :
       {left, test::ToMpo(left, right, /*type=*/0x010001),
        test::ToMpo(left, jpeg(8, 3), /*type=*/0), test::ToMpo(left, gain_map, /*type=*/0)})
    EXPECT_FALSE(SplitMpo(file));
}

TEST(Kitti, StoresNoiseAroundZeroAsTheLeastDisparity) {
  const auto encode = [](float value) { return EncodeKittiPng({{{1, 1, value}}}); };
  for (const float value : {0.F, -0.002F, -0.9F})
    EXPECT_EQ(Ok(DecodeField(encode(value)))[0][0], 1.F / 256);
}

TEST(Kitti, StoresWhatItCannotHoldAsUnknown) {
  for (const Field& field :
       {Field{{{1, 1, -1.5F}}}, Field{{{1, 1, 256.F}}}, Field{{{1, 1, 3.F}, {1, 1, -513.F}}}}) {
    EXPECT_THAT(Ok(DecodeField(EncodeKittiPng(field)))[0][0], testing::IsNan());
  }
}

TEST(Npy, ReadsWhatFacetWritesUnlessItIsCutOff) {
  const Image image = RandomImage(3, 2, 1, 32);
  const std::string file = EncodeNpy(image.channels[0]);
  EXPECT_TRUE(Ok(DecodeField(file)).components == image.channels);
  for (size_t size = 6; size < file.size(); ++size) {
    ASSERT_THAT(DecodeField(file.substr(0, size)).status(), IsError("FILE_CUT_OFF", "NPY")) << size;
  }
}

TEST(Npy, NamesTheTypeAndShapeThatItNeeds) {
  EXPECT_THAT(DecodeField(ToNpy("<c8", "(1, 1)", false, {1})).status(),
              IsError("UNSUPPORTED_FORMAT", "float32"));
  for (const char* shape : {"()", "(4,)", "(3, 4, 3)", "(2, 2, 4, 4)", "(1, 1, 1, 1, 1)"}) {
    EXPECT_THAT(DecodeField(ToNpy("<f4", shape, false, {1})).status(),
                IsError("UNSUPPORTED_FORMAT", "(height, width, 2)"));
  }
  EXPECT_THAT(DecodeField(ToNpy("<f4", "(0, 1)", false, {})).status(),
              IsError("FILE_DAMAGED", "shape"));
}

}  // namespace
}  // namespace facet
