#include "core/io/decode.h"

#include <cmath>
#include <string>

#include "core/io/codecs/encode.h"
#include "gmock/gmock.h"
#include "tests/support/status.h"

namespace facet {
namespace {

using test::IsError;
using test::Ok;

TEST(RawPixels, EveryColourLayoutMatchesTheEncodedFile) {
  Raster<Rgb> colours(1, 2, {'r', 'g', 'b'});
  colours[1] = {'R', 'G', 'B'};
  const Image expected = Ok(DecodeImage(EncodePng(colours)));
  for (const RawPixels& pixels : {RawPixels{"rgbRGB", 1, 2, 0, PixelLayout::kRgb8},
                                  RawPixels{"bgr..BGR..", 1, 2, 5, PixelLayout::kBgr8},
                                  RawPixels{"rgba.RGBA", 1, 2, 5, PixelLayout::kRgba8},
                                  RawPixels{"bgraBGRA", 1, 2, 4, PixelLayout::kBgra8}}) {
    EXPECT_EQ(Ok(DecodeRawPixels(pixels)).channels, expected.channels) << pixels.data;
  }
}

TEST(RawPixels, AlphaIsAMaskUnlessItIsBlank) {
  const auto mask = [](char first_alpha, char second_alpha) {
    const char data[] = {'b', 'g', 'r', first_alpha, 'b', 'g', 'r', second_alpha};
    return Ok(DecodeRawPixels({{data, sizeof(data)}, 1, 2, 0, PixelLayout::kBgra8})).mask;
  };
  const Raster<uint8_t> second_hidden = mask(1, 0);
  EXPECT_TRUE(second_hidden.size() == 2 && second_hidden[0] == 255 && second_hidden[1] == 0);
  EXPECT_TRUE(mask(0, 0).empty());
  EXPECT_TRUE(mask(1, 1).empty());
}

TEST(RawPixels, DeepGreyIsLittleEndianAndNeedsNoAlignment) {
  const Image image = Ok(DecodeRawPixels({"\x01\x02.\x01\x02", 1, 2, 3, PixelLayout::kGray16}));
  EXPECT_EQ(image.channels, Ok(DecodeImage(EncodePng(Raster<uint16_t>(1, 2, 0x0201)))).channels);
  EXPECT_EQ(image.bit_depth, 16);
}

TEST(RawPixels, FloatsAreKeptOrMaskedIfTheyHoldNoData) {
  float values[] = {0.25, 1.5};
  const RawPixels pixels = {
      {reinterpret_cast<const char*>(values), sizeof(values)}, 2, 1, 0, PixelLayout::kGrayFloat};
  EXPECT_EQ(Ok(DecodeRawPixels(pixels)).channels[0](1, 0), 1.5);
  values[1] = NAN;
  EXPECT_THAT(Ok(DecodeRawPixels(pixels)).mask.values(), testing::ElementsAre(255, 0));
  values[0] = INFINITY;
  EXPECT_THAT(DecodeRawPixels(pixels).status(), IsError("PIXELS_INVALID", "every pixel"));
}

TEST(RawPixels, RefusesSizesThatDoNotFitTheBytes) {
  EXPECT_THAT(CheckRawPixels({"12345", 3, 2}),
              IsError("PIXELS_INVALID", "5 bytes, but 2 rows of 3 bytes make 6"));
  EXPECT_THAT(CheckRawPixels({"1234567", 3, 2}), IsError("PIXELS_INVALID", "7 bytes"));
  EXPECT_THAT(CheckRawPixels({"", 0, 2}), IsError("PIXELS_INVALID", "0x2"));
  for (const int64_t stride : {int64_t{-3}, int64_t{2}, INT64_MAX}) {
    EXPECT_THAT(CheckRawPixels({"123456", 3, 2, stride}), IsError("PIXELS_INVALID", "`stride`"));
  }
  EXPECT_THAT(CheckRawPixels({"123456", 3, 2}, 5), IsError("TOO_MANY_PIXELS", "3x2"));
}

}  // namespace
}  // namespace facet
