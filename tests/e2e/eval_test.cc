// facet eval, on fields small enough to score by hand.

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <initializer_list>
#include <string>
#include <vector>

#include "core/io/codecs/encode.h"
#include "gmock/gmock.h"
#include "nlohmann/json.hpp"
#include "tests/core/io/scratch_dir.h"
#include "tests/e2e/process.h"

namespace facet::test {
namespace {

using ::testing::ContainsRegex;
using ::testing::HasSubstr;

template <typename T>
Raster<T> Column(std::initializer_list<T> values) {
  Raster<T> column(1, static_cast<int>(values.size()));
  std::ranges::copy(values, column.data());
  return column;
}

class EvalCommand : public ::testing::Test {
 protected:
  void SetUp() override {
    std::filesystem::current_path(dir_.path());
    std::filesystem::create_directory("out");
    // The errors are 0, 1.5, 4.5 (under 5% of the truth), a hole, and one with no truth.
    dir_.Write("truth.pfm", EncodePfm(Column<float>({10, 10, 100, 10, NAN})));
    dir_.Write("out/disparity.pfm", EncodePfm(Column<float>({10, 11.5, 104.5, NAN, 7})));
    // The endpoint errors are 5 and 1.
    dir_.Write("truth.flo", EncodeFlo({{Column<float>({0, 20}), Column<float>({0, 0})}}));
    dir_.Write("flow.flo", EncodeFlo({{Column<float>({3, 20}), Column<float>({4, 1})}}));
  }

  void TearDown() override { std::filesystem::current_path(home_); }

  static Outcome Eval(std::vector<std::string> words) {
    words.insert(words.begin(), {"facet", "eval"});
    return Process(words).Wait();
  }

  static void ExpectRefusal(const std::vector<std::string>& words, const std::string& message) {
    const Outcome outcome = Eval(words);
    EXPECT_EQ(outcome.status, 2);
    EXPECT_EQ(outcome.out, "");
    EXPECT_THAT(outcome.err, HasSubstr(message));
  }

  const std::filesystem::path home_ = std::filesystem::current_path();
  const ScratchDir dir_;
};

TEST_F(EvalCommand, ScoresAResultFolder) {
  const auto json = nlohmann::json::parse(Eval({"out", "truth.pfm", "--json"}).out);
  EXPECT_EQ(json["problem"], "disparity");
  EXPECT_EQ(json["pixel_count"], 4);
  EXPECT_EQ(json["density_percent"], 75);
  EXPECT_EQ(json["mean_error"], 2);
  EXPECT_EQ(json["bad_1_percent"], 75);
  EXPECT_EQ(json["bad_4_percent"], 50);
  EXPECT_EQ(json["outlier_percent"], 25);
}

TEST_F(EvalCommand, TheMaskKeepsOnlyWhite) {
  dir_.Write("mask.png", EncodePng(Column<uint8_t>({255, 255, 128, 0, 255})));
  const auto json =
      nlohmann::json::parse(Eval({"out", "truth.pfm", "--mask", "mask.png", "--json"}).out);
  EXPECT_EQ(json["pixel_count"], 2);
  EXPECT_EQ(json["mean_error"], 0.75);
}

TEST_F(EvalCommand, NamesEachMeasuresBenchmark) {
  const Outcome outcome = Eval({"flow.flo", "truth.flo"});
  EXPECT_EQ(outcome.status, 0);
  EXPECT_THAT(outcome.out, ContainsRegex("3.000 px +Middlebury EE, Sintel EPE"));
  EXPECT_THAT(outcome.out, ContainsRegex("50.000 % +KITTI Fl"));
  EXPECT_THAT(outcome.out, ContainsRegex("1.000 px +Sintel s10-40"));
  EXPECT_THAT(outcome.out, ContainsRegex("- px +Sintel s40"));
  EXPECT_THAT(Eval({"flow.flo", "truth.flo", "--json"}).out,
              HasSubstr(R"("mean_error_s40_plus": null)"));
}

TEST_F(EvalCommand, ErrorsNameTheFiles) {
  dir_.Write("small.pfm", EncodePfm(Column<float>({1})));
  dir_.Write("black.png", EncodePng(Raster<uint8_t>(1, 5, 0)));
  ExpectRefusal({"out"}, "TRUTH");
  ExpectRefusal({"missing.pfm", "truth.pfm"}, "missing.pfm");
  ExpectRefusal({"out", "truth.flo"}, "out has no flow.flo");
  ExpectRefusal({"flow.flo", "truth.pfm"}, "flow.flo and truth.pfm have 2 and 1 components");
  ExpectRefusal({"small.pfm", "truth.pfm"}, "small.pfm is 1x1 but truth.pfm is 1x5");
  ExpectRefusal({"flow.flo", "truth.flo", "--mask", "black.png"}, "--mask black.png is 1x5");
  ExpectRefusal({"out", "truth.pfm", "--mask", "black.png"}, "keeps no known pixel of truth.pfm");
}

}  // namespace
}  // namespace facet::test
