// The same pair saved in other ways gives the same result, and a bad file a clear refusal.

#include <algorithm>
#include <cmath>
#include <csignal>
#include <map>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "tests/e2e/pairs.h"
#include "tests/support/file_size_limit.h"
#include "tests/support/image_files.h"
#include "tests/worlds/degrade.h"
#include "tests/worlds/jpeg.h"

namespace facet::test {
namespace {

using std::string_literals::operator""s;
using ::testing::IsEmpty;
using Files = Pairs;

Image WithDepth(Image image, int bit_depth) {
  image.bit_depth = bit_depth;
  return image;
}

Image Green(const Image& image) { return {{image.channels[1]}}; }

// As a camera stores the upright image under that EXIF orientation.
Image Stored(const Image& upright, int tag) {
  const bool transpose = tag >= 5;
  const bool flip_x = tag == 2 || tag == 3 || tag == 6 || tag == 7;
  const bool flip_y = tag == 3 || tag == 4 || tag == 7 || tag == 8;
  const int width = upright.width();
  const int height = upright.height();
  Image stored;
  for (const Raster<float>& channel : upright.channels) {
    Raster<float>& out =
        stored.channels.emplace_back(transpose ? height : width, transpose ? width : height);
    for (int i = 0; i < width * height; ++i) {
      const int x = flip_x ? width - 1 - i % width : i % width;
      const int y = flip_y ? height - 1 - i / width : i / width;
      (transpose ? out(y, x) : out(x, y)) = channel[i];
    }
  }
  return stored;
}

// Adds a gAMA chunk of 1.0 behind the header.
std::string WithGamma(std::string png) {
  return png.insert(33, "\0\0\0\4gAMA\0\1\x86\xA0\x31\xE8\x96\x5F"s);
}

TEST_F(Files, ThatHoldTheSameSamplesGiveTheSameResult) {
  const Image& right = stereo_.second;
  Image opaque = right;
  opaque.mask = {kWidth, kHeight, 255};
  std::map<std::string, std::string> files = {
      {"gamma", WithGamma(EncodePng(right))},
      {"alpha", EncodePng(opaque)},
      {"16-bit PNG", EncodePng(WithDepth(right, 16))},
      {"PPM", ToPnm(right, /*text=*/false)},
      {"16-bit text PPM", ToPnm(WithDepth(right, 16), /*text=*/true)},
      {"TIFF", ToTiff(right)},
      {"16-bit TIFF", ToTiff(WithDepth(right, 16), TiffStyles().back())},
      {"float TIFF", ToTiff(WithDepth(right, 32))},
      {"BMP", ToBmp(right)},
      {"WebP", ToWebp(right, /*lossless=*/true)}};
  for (int tag = 1; tag <= 8; ++tag) {
    const Image stored = Stored(right, tag);
    files["orientation " + std::to_string(tag)] =
        WithOrientation(EncodePng(stored), stored.width(), stored.height(), tag);
  }
  const Solved clean = Solve(disparity_, stereo_);
  const std::string left = ToTiff(Stored(stereo_.first, 6), {.orientation = 6});
  for (const auto& [name, file] : files) {
    EXPECT_TRUE(Solve(disparity_, left, file).field == clean.field) << name;
  }
}

TEST_F(Files, ThatAreLossyOrGreyGiveNearlyTheSameResult) {
  const auto& [left, right] = std::tie(stereo_.first, stereo_.second);
  const std::tuple<const char*, std::string, std::string> cases[] = {
      {"JPEG", ToJpeg(left, /*progressive=*/false), ToJpeg(right, /*progressive=*/true)},
      {"grey JPEG and PGM", ToJpeg(Green(left), /*progressive=*/false),
       ToPnm(Green(right), /*text=*/false)},
      {"colour and grey", EncodePng(left), EncodePng(Green(right))},
      {"lossy WebP", EncodePng(left), ToWebp(right, /*lossless=*/false)}};
  const double clean = Solve(disparity_, stereo_).BadPercent(stereo_.truth);
  for (const auto& [name, first, second] : cases) {
    const Solved solved = Solve(disparity_, first, second);
    EXPECT_LT(solved.BadPercent(stereo_.truth), clean + 3) << name;
    EXPECT_THAT(solved.Warnings(), IsEmpty()) << name;
  }
}

TEST_F(Files, ThatUseFewOfSixteenBitsAreStretched) {
  // 10, 12 and 14 bits, and a thermal camera's band.
  constexpr std::pair<float, float> kBands[] = {{0, 1023}, {0, 4095}, {0, 16383}, {45000, 600}};
  for (const Words& words :
       {disparity_, Words{"disparity", "--preset=paper", "--max-disparity=10", "--lambda=0.05"}}) {
    const double clean =
        Solve(words, Green(stereo_.first), Green(stereo_.second)).BadPercent(stereo_.truth);
    for (const std::pair<float, float>& band : kBands) {
      const auto deep = [&](const Image& image) {
        return WithDepth(Altered(Green(image),
                                 [&](const Raster<float>& grey, int x, int y) {
                                   return (band.first + band.second * grey(x, y)) / 65535;
                                 }),
                         16);
      };
      const Solved solved = Solve(words, deep(stereo_.first), deep(stereo_.second));
      EXPECT_LT(solved.BadPercent(stereo_.truth), clean + 3) << words[1] << " " << band.second;
      EXPECT_THAT(solved.Warnings(), IsEmpty());
    }
  }
}

TEST_F(Files, WithBothViewsAndAnAwkwardPathGiveTheSameResult) {
  Image frame;
  for (int c = 0; c < 3; ++c) {
    Raster<float>& both = frame.channels.emplace_back(2 * kWidth, kHeight);
    for (int y = 0; y < kHeight; ++y) {
      std::copy_n(stereo_.first.channels[c].row(y), kWidth, both.row(y));
      std::copy_n(stereo_.second.channels[c].row(y), kWidth, both.row(y) + kWidth);
    }
  }
  dir_.Write("vue d'été 1.JPG", EncodePng(frame));
  const Words words =
      disparity_ + Words{"--side-by-side", "-o", "new folder/ünder/", "--server", server_.address};
  ASSERT_THAT(Facet(words + Words{"vue d'été 1.JPG"}), Exits(0, ""));
  EXPECT_TRUE(Solved("new folder/ünder").field == Solve(disparity_, stereo_).field);

  dir_.Write("odd.png", EncodePng(Raster<uint8_t>(7, 4, 0)));
  EXPECT_THAT(Facet(words + Words{"odd.png"}), Exits(2, "odd.png"));
  EXPECT_THAT(Facet(words + Words{"l.png", "r.png"}), Exits(2, "leave out r.png"));
}

TEST_F(Files, ThatHoldTheSameFieldServeAlikeAsInitialAndAsTruth) {
  // In quarters of a pixel, which every format holds, and with a hole.
  Field field = stereo_.truth;
  Raster<uint8_t> quarters(kWidth, kHeight, 0);
  for (size_t i = 0; i < quarters.size(); ++i) {
    if (i % kWidth < 150) quarters[i] = static_cast<uint8_t>(std::lround(4 * field[0][i]));
    field[0][i] = quarters[i] == 0 ? NAN : static_cast<float>(quarters[i]) / 4;
  }
  const std::string pfm = EncodePfm(field[0]);
  std::string big_endian = "Pf\n160 120\n0.003\n";
  for (auto at = pfm.end() - 4 * kWidth * kHeight; at != pfm.end(); at += 4) {
    big_endian.append({at[3], at[2], at[1], at[0]});
  }
  dir_.Write("field.pfm", pfm);
  const Solved clean = Solve(disparity_ + Words{"--initial=field.pfm"}, stereo_);
  EXPECT_LT(clean.BadPercent(stereo_.truth), 2);

  const std::pair<std::string, bool> cases[] = {{big_endian, false},
                                                {EncodeFieldNpy(field), false},
                                                {EncodeKittiPng(field), false},
                                                {EncodePng(quarters), true}};
  for (const auto& [file, scaled] : cases) {
    dir_.Write("field", file);
    const Words solve = disparity_ + Words{"--initial=field"};
    EXPECT_TRUE(Solve(scaled ? solve + Words{"--initial-scale=4"} : solve, stereo_).field ==
                clean.field);
    const Words eval = {"eval", "field.pfm", "field", "--json"};
    const auto score =
        nlohmann::json::parse(Facet(scaled ? eval + Words{"--truth-scale=4"} : eval).out);
    EXPECT_EQ(score["mean_error"], 0);
    EXPECT_EQ(score["pixel_count"], 150 * kHeight);
  }
  EXPECT_THAT(Run(disparity_ + Words{"--initial=field"}, EncodePng(stereo_.first),
                  EncodePng(stereo_.second)),
              Exits(2, "--initial-scale"));
}

TEST_F(Files, FromOpenCvsMatcherServeAsInitialWithTheirScale) {
  std::vector<double> stored;
  for (int y = 0; y < kHeight; ++y) {
    for (int x = 0; x < kWidth; ++x)
      stored.push_back(x < 32 ? -16 : std::round(16 * stereo_.truth[0](x, y)));
  }
  dir_.Write("field", ToNpy("<i2", "(120, 160)", /*fortran_order=*/false, stored));
  const Words solve = disparity_ + Words{"--initial=field"};
  const Solved scaled = Solve(solve + Words{"--initial-scale=16"}, stereo_);
  EXPECT_LT(scaled.BadPercent(stereo_.truth), 10);
  EXPECT_EQ(scaled.Warnings(), Words{});
  EXPECT_THAT(Solve(solve, stereo_).err, testing::ContainsRegex("scaled by 16;.*--initial-scale"));
}

TEST_F(Files, OfAStereoCameraHoldBothViews) {
  const std::string left = ToJpeg(stereo_.first, /*progressive=*/false);
  const std::string right = ToJpeg(stereo_.second, /*progressive=*/false);
  const Solved apart = Solve(disparity_ + Words{"--reverse"}, left, right);
  const std::string overlay = Ok(ReadFile("out/overlay.png"));
  dir_.Write("photo", ToMpo(left, right));
  for (const Words& flags : {Words{}, Words{"--side-by-side"}}) {
    ASSERT_EQ(Facet(disparity_ + flags + Words{"photo", "--reverse", "-o", "out"}).status, 0);
    EXPECT_TRUE(Solved("out").field == apart.field);
    EXPECT_TRUE(Ok(ReadFile("out/overlay.png")) == overlay);
  }
}

TEST_F(Files, ThatHoldTheSameFlowServeAlikeAsInitial) {
  const RenderedPair pair = RenderFlow({kWidth, kHeight, {{.motion = {{{2.25}, {-1.5}}}}}});
  for (const std::string& file :
       {EncodeFlo(pair.truth), EncodeFieldNpy(pair.truth), EncodeKittiPng(pair.truth)}) {
    dir_.Write("field", file);
    const Solved solved = Solve(flow_ + Words{"--initial=field"}, pair);
    EXPECT_LT(Ok(Evaluate(solved.field, pair.truth)).mean_error, 0.05);
  }
}

TEST_F(Files, ThatAreBadAreRefusedWithTheirFault) {
  const std::string jpeg = ToJpeg(stereo_.second, /*progressive=*/false);
  Image floats = WithDepth(stereo_.second, 32);
  for (Raster<float>& channel : floats.channels) std::ranges::fill(channel.values(), NAN);
  const std::pair<std::string, const char*> cases[] = {
      {"", "second: the file is empty"},
      {jpeg.substr(0, jpeg.size() - 100), "second: the JPEG file is cut off"},
      {"\0\0\0\x18"s + "ftypheic....", "second: the file holds HEIC data"},
      {"\0\0\0\x18"s + "ftypisom....", "second: the file holds video data"},
      {EncodePfm(stereo_.truth[0]), "second: the file holds PFM data, not an image"},
      {"P5 90000 90000 255\n", "second: 90000x90000 is 8100000000 pixels, over the limit of"},
      {ToTiff(floats), "second: every pixel is NaN"}};
  for (const auto& [file, text] : cases) {
    EXPECT_THAT(Run(disparity_, EncodePng(stereo_.first), file), Exits(2, text));
    EXPECT_FALSE(fs::exists("out"));
  }
}

// Each file and folder below, hidden ones included.
std::map<fs::path, std::string> Contents(const fs::path& dir) {
  std::map<fs::path, std::string> contents;
  for (const fs::path& path : fs::recursive_directory_iterator(dir)) {
    contents[path] = fs::is_directory(path) ? "" : Ok(ReadFile(path));
  }
  return contents;
}

TEST_F(Files, OfAnEarlierResultStayWholeIfTheNextCannotBeWritten) {
  ASSERT_THAT(Facet(solve_ + Words{"--both", "--report"}), Exits(0, ""));
  fs::create_directory("out/disparity.npy");
  const auto before = Contents(".");
  const Words again = solve_ + Words{"--regions=1"};
  Outcome outcome;
  {
    const FileSizeLimit full_disk(10'000);
    std::signal(SIGXFSZ, SIG_DFL);  // As a shell leaves it.
    outcome = Facet(again);
  }
  EXPECT_THAT(outcome, Exits(1, "cannot write out/disparity.pfm"));
  EXPECT_THAT(Facet(again + Words{"--export=npy"}), Exits(2, "out/disparity.npy"));
  // Unlike a folder without permission, this one refuses root too.
  EXPECT_THAT(Facet(again + Words{"-o", "/proc/out"}), Exits(2, "cannot write to /proc/out"));
  EXPECT_TRUE(Contents(".") == before);
}

}  // namespace
}  // namespace facet::test
