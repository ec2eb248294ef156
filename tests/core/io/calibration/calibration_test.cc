#include "facet/calibration.h"

#include <algorithm>
#include <cmath>
#include <fstream>
#include <iterator>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "core/geometry/check_calibration.h"
#include "gmock/gmock.h"
#include "tests/support/calibrations.h"
#include "tests/support/data.h"
#include "tests/support/status.h"

namespace facet {
namespace {

using test::CalibrationSample;
using test::IsError;
using test::kSampleCamera;
using test::Ok;
using testing::ElementsAre;

absl::StatusOr<Calibration> Parse(const CalibrationSample& sample) {
  return ParseCalibration(std::vector<std::string_view>(sample.files.begin(), sample.files.end()),
                          sample.unit);
}

absl::Status Refusal(const std::string& file) { return Parse({.files = {file}}).status(); }

CalibrationSample Edited(CalibrationSample sample, const std::string& from, const std::string& to) {
  for (std::string& file : sample.files) file = absl::StrReplaceAll(file, {{from, to}});
  return sample;
}

CalibrationSample Sample(const std::string& name) {
  const std::vector<CalibrationSample> samples = test::CalibrationSamples();
  return *std::ranges::find(samples, name, &CalibrationSample::name);
}

using CalibrationFile = testing::TestWithParam<CalibrationSample>;

TEST_P(CalibrationFile, GivesTheSameCameraAsEveryOtherFormat) {
  const Calibration calibration = Ok(Parse(GetParam()));
  for (const auto number :
       {&StereoCamera::fx, &StereoCamera::fy, &StereoCamera::cx, &StereoCamera::cy,
        &StereoCamera::baseline, &StereoCamera::disparity_offset}) {
    EXPECT_NEAR(calibration.rectified.*number, kSampleCamera.*number, 1e-10);
  }
  EXPECT_EQ(calibration.width, GetParam().has_size ? 640 : 0);
  EXPECT_EQ(calibration.height, GetParam().has_size ? 480 : 0);
  ASSERT_EQ(calibration.raw.has_value(), GetParam().has_raw);
  if (!calibration.raw) return;
  const auto& [left, right] = *calibration.raw;
  EXPECT_THAT(left.matrix, ElementsAre(510, 0, 318, 0, 511, 243, 0, 0, 1));
  EXPECT_THAT(left.rotation, ElementsAre(0.96, 0, 0.28, 0, 1, 0, -0.28, 0, 0.96));
  EXPECT_THAT(right.distortion, ElementsAre(-0.25, 0.07, 0, 0, 0.01));
  EXPECT_FALSE(left.fisheye);
}

TEST_P(CalibrationFile, IsTheSameHoweverItWasSaved) {
  const Calibration clean = Ok(Parse(GetParam()));
  for (const char* line_end : {"\r\n", "\r", "\n\n", "  \n"}) {
    EXPECT_EQ(Ok(Parse(Edited(GetParam(), "\n", line_end))), clean);
  }
  for (const char* indent : {"\n\t", "\n\xC2\xA0\xC2\xA0"}) {
    EXPECT_EQ(Ok(Parse(Edited(GetParam(), "\n  ", indent))), clean);
  }
  CalibrationSample marked = GetParam();
  for (std::string& file : marked.files) file.insert(0, "\xEF\xBB\xBF\n");
  EXPECT_EQ(Ok(Parse(marked)), clean);

  CalibrationSample wide = GetParam();
  for (std::string& file : wide.files) {
    for (const char c : std::exchange(file, "\xFF\xFE")) file += {c, '\0'};
  }
  std::ranges::reverse(wide.files);
  EXPECT_EQ(Ok(Parse(wide)), clean);
}

TEST_P(CalibrationFile, NeedsAUnitOnlyIfItsFormatHasNone) {
  CalibrationSample sample = GetParam();
  sample.unit = sample.unit ? std::nullopt : std::optional(LengthUnit::kCentimeter);
  EXPECT_THAT(Parse(sample).status(), IsError("CALIBRATION_UNIT", "`calibration_unit`"));
}

INSTANTIATE_TEST_SUITE_P(, CalibrationFile, testing::ValuesIn(test::CalibrationSamples()),
                         [](const auto& test) { return test.param.name; });

TEST(Calibration, MayBePastedWithItsFences) {
  CalibrationSample sample = Sample("Ros");
  for (std::string& file : sample.files) file.insert(0, "```yaml\n").append("```\n");
  EXPECT_EQ(Ok(Parse(sample)).rectified, kSampleCamera);
}

TEST(Calibration, TakesTheUnitThatItsFormatHas) {
  CalibrationSample sample = Sample("Middlebury");
  sample.unit = LengthUnit::kMillimeter;
  EXPECT_EQ(Ok(Parse(sample)).rectified, kSampleCamera);
  EXPECT_EQ(Ok(Parse(Edited(sample, "doffs=8\n", ""))).rectified, kSampleCamera);
}

TEST(Calibration, OfRosNeedsOnlyTheRightCameraForDepth) {
  const std::vector<std::string> files = Sample("Ros").files;
  const Calibration right = Ok(Parse({.files = {files[1]}}));
  EXPECT_EQ(right.rectified, (StereoCamera{500, 500, 328, 240, 0.12, 0}));
  EXPECT_THAT(CheckCalibration(right, 640, 480, true),
              IsError("CALIBRATION_INCOMPLETE", "`rectify`"));
  EXPECT_THAT(Refusal(files[0]), IsError("CALIBRATION_INCOMPLETE", "right camera"));
  EXPECT_THAT(Parse({.files = {files[1], files[1]}}).status(),
              IsError("CALIBRATION_INCOMPLETE", "no baseline"));
}

TEST(Calibration, NamesWhatIsWrongWithAFile) {
  struct Case {
    const char *sample, *from, *to, *reason, *text;
  };
  const Case cases[] = {
      {"Ros", "-60", "60", "UNSUPPORTED", "swapped"},
      {"Ros", "-60, 0, 500, 240, 0", "0, 0, 500, 240, -60", "UNSUPPORTED", "above the other"},
      {"Ros", "plumb_bob", "double_sphere", "UNSUPPORTED", "double_sphere"},
      {"Ros", "plumb_bob", "equidistant", "INVALID", "5 distortion coefficients"},
      {"Ros", "500, 0, 328", "520, 0, 328", "INVALID", "not a rectified pair"},
      {"Ros", "0.28, 0, 1", "0.9, 0, 1", "INVALID", "left camera: its rotation"},
      {"Ros", "0, 1, 0]", "0, 1, 0", "INVALID", "cut off"},
      {"OpenCvYamlQ", "8.33", "-8.33", "UNSUPPORTED", "swapped"},
      {"OpenCvYamlQ", "Q:", "T: [0, -12, 0]\nQ:", "UNSUPPORTED", "above the other"},
      {"OpenCvYaml", "P", "X", "INVALID", "second of two"},
      {"OpenCvXml", "</opencv_storage>", "", "INVALID", "cut off"},
      {"OpenCvXml", "510 0 318 0 511 243 0 0", "510 0 0 0 511 0 318 243", "INVALID", "row by row"},
      {"Kitti", "P_rect_03", "P_rect_04", "INCOMPLETE", "P_rect_03 is missing"},
      {"Middlebury", "=120", "=nan", "INVALID", "baseline holds \"nan\""},
      {"Middlebury", "=120", "=120,5", "INVALID", "decimals take a point"},
      {"Middlebury", "=120", "=0", "INVALID", "baseline"},
      {"Middlebury", "ndisp", "baseline", "INVALID", "twice"},
      {"Middlebury", "=640", "=1e30", "INVALID", "size"},
  };
  for (const Case& c : cases) {
    EXPECT_THAT(Parse(Edited(Sample(c.sample), c.from, c.to)).status(),
                IsError(absl::StrCat("CALIBRATION_", c.reason), c.text));
  }
}

TEST(Calibration, RefusesFilesThatAreNotOneCalibration) {
  EXPECT_THAT(Refusal(" \n"), IsError("CALIBRATION_INVALID", "`calibration`: the file is empty"));
  EXPECT_THAT(Refusal("hello"), IsError("CALIBRATION_INVALID", "known format"));
  EXPECT_THAT(Refusal(Sample("OpenCvYaml").files[0]),
              IsError("CALIBRATION_INCOMPLETE", "extrinsics"));
  EXPECT_THAT(Parse({}).status(), IsError("CALIBRATION_INVALID", "one or two"));
  EXPECT_THAT(Parse({.files = {Sample("Kitti").files[0], Sample("Ros").files[1]}}).status(),
              IsError("CALIBRATION_INVALID", "KITTI's and the other ROS's"));
}

TEST(Calibration, BoundsSizeNestingAndAliases) {
  EXPECT_THAT(Refusal(std::string(1 << 20, ' ')), IsError("CALIBRATION_INVALID", "at most"));
  EXPECT_THAT(Refusal(std::string(20'000, '[')), IsError("CALIBRATION_INVALID", "too deeply"));
  EXPECT_THAT(Refusal("Q: &q [*q, *q]"), IsError("CALIBRATION_INVALID", "alias"));
  std::string xml;
  for (int i = 0; i < 40'000; ++i) xml += "<a>";
  EXPECT_THAT(Refusal(xml), IsError("CALIBRATION_INVALID", "XML"));
}

TEST(Calibration, IsCheckedAgainstTheImages) {
  Calibration calibration = Ok(Parse(Sample("Ros")));
  EXPECT_EQ(CheckCalibration(calibration, 640, 480, true), absl::OkStatus());
  for (const bool rectify : {false, true}) {
    EXPECT_THAT(CheckCalibration(calibration, 1280, 960, rectify),
                IsError("CALIBRATION_SIZE_MISMATCH", "640x480, but these are 1280x960"));
  }
  std::vector<double>& distortion = calibration.raw.value()[1].distortion;
  distortion.resize(14);
  EXPECT_EQ(CheckCalibration(calibration, 640, 480, true), absl::OkStatus());
  distortion.back() = 0.01;
  EXPECT_EQ(CheckCalibration(calibration, 640, 480, false), absl::OkStatus());
  EXPECT_THAT(CheckCalibration(calibration, 640, 480, true),
              IsError("CALIBRATION_INVALID", "tilted"));
  calibration.rectified.cy = NAN;
  EXPECT_THAT(CheckCalibration(calibration, 640, 480, false),
              IsError("CALIBRATION_INVALID", "`calibration`: cy is nan"));
}

TEST(Calibration, ReadsThePublishersOwnFiles) {
  FACET_NEEDS_DATA();
  const auto read = [](const char* path) {
    std::ifstream file(test::DataDir() / path);
    return Ok(Parse({.files = {std::string(std::istreambuf_iterator<char>(file), {})}}));
  };
  const Calibration motorcycle = read("formats/native/motorcycle_calib.txt");
  EXPECT_NEAR(motorcycle.rectified.baseline, 0.193001, 1e-12);
  EXPECT_EQ(motorcycle.rectified.disparity_offset, 32.778);

  const Calibration kitti = read("stereo/kitti15-000002/calib.txt");
  EXPECT_NEAR(kitti.rectified.baseline, 0.5327, 1e-4);
  EXPECT_EQ(CheckCalibration(kitti, 1242, 375, false), absl::OkStatus());
  // KITTI's raw views are larger than its rectified ones.
  EXPECT_EQ(CheckCalibration(kitti, 1392, 512, true), absl::OkStatus());
  EXPECT_FALSE(CheckCalibration(kitti, 1392, 512, false).ok());
}

}  // namespace
}  // namespace facet
