#include "facet/calibration.h"

#include <algorithm>
#include <cmath>
#include <fstream>
#include <iterator>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"
#include "core/geometry/check_calibration.h"
#include "core/geometry/rectify.h"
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
using testing::IsEmpty;

absl::StatusOr<Calibration> Parse(const CalibrationSample& sample,
                                  CalibrationHints hints = {.width = 1280, .height = 720}) {
  hints.unit = sample.unit;
  return ReadCalibration(std::vector<std::string_view>(sample.files.begin(), sample.files.end()),
                         hints);
}

absl::Status Refusal(const std::string& file) { return Parse({.files = {file}}).status(); }

CalibrationSample Edited(CalibrationSample sample, const std::string& from, const std::string& to) {
  for (std::string& file : sample.files) file = absl::StrReplaceAll(file, {{from, to}});
  return sample;
}

CalibrationSample Sample(const std::string& name) {
  std::vector<CalibrationSample> samples = test::CalibrationSamples();
  for (const CalibrationSample& sample : test::RawRigSamples()) samples.push_back(sample);
  return *std::ranges::find(samples, name, &CalibrationSample::name);
}

// Both have the same rectified camera, and take its pixels from the same places in the raw views.
void ExpectSameRig(const Calibration& found, const Calibration& truth, int width, int height) {
  EXPECT_EQ(CheckCalibration(found, width, height, true), absl::OkStatus());
  EXPECT_NEAR(found.rectified.baseline, truth.rectified.baseline, 1e-6);
  EXPECT_NEAR(found.rectified.fx, truth.rectified.fx, 1e-6);
  for (const View view : {View::kLeft, View::kRight}) {
    for (const double share : {0.3, 0.5, 0.7}) {
      const auto at = [&](const Calibration& rig) {
        return RawLocator(rig, view, width, height).At(share * width, share * height);
      };
      EXPECT_TRUE(at(truth).shown());
      EXPECT_NEAR(at(found).x, at(truth).x, 0.01);
      EXPECT_NEAR(at(found).y, at(truth).y, 0.01);
    }
  }
}

std::vector<std::string> Doubts(const Calibration& calibration, int width, int height,
                                bool rectify) {
  std::vector<std::string> codes;
  std::ranges::transform(DoubtsAbout(calibration, width, height, rectify),
                         std::back_inserter(codes), &Warning::code);
  return codes;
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

TEST_P(CalibrationFile, TakesAGivenUnitAndNeedsOneIfItsFormatHasNone) {
  CalibrationSample sample = GetParam();
  sample.unit = LengthUnit::kMeter;
  const double number = Ok(Parse(sample)).rectified.baseline;
  sample.unit = LengthUnit::kCentimeter;
  EXPECT_EQ(Ok(Parse(sample)).rectified.baseline, number / 100);
  if (!GetParam().unit) return;
  sample.unit.reset();
  EXPECT_THAT(Parse(sample).status(), IsError("CALIBRATION_UNIT", "`calibration_unit`"));
}

INSTANTIATE_TEST_SUITE_P(, CalibrationFile, testing::ValuesIn(test::CalibrationSamples()),
                         [](const auto& test) { return test.param.name; });

TEST(Calibration, OfARawRigIsTheSameInEveryFormat) {
  const Calibration truth = Ok(Parse(Sample("OpenCv")));
  EXPECT_NEAR(truth.rectified.baseline, std::hypot(0.1, 0.002, 0.025), 1e-12);
  for (CalibrationSample sample : test::RawRigSamples()) {
    SCOPED_TRACE(sample.name);
    const Calibration found = Ok(Parse(sample));
    ExpectSameRig(found, truth, 1280, 720);
    EXPECT_EQ(found.width, 1280);
    EXPECT_THAT(Doubts(found, 1280, 720, true), IsEmpty());
    EXPECT_THAT(Doubts(found, 1280, 720, false), ElementsAre("CALIBRATION_NOT_RECTIFIED"));
    std::ranges::reverse(sample.files);
    EXPECT_EQ(Ok(Parse(Edited(sample, "\n", "\r\n\r\n"))), found);
  }
}

TEST(Calibration, ReadsFisheyesAndFinerModels) {
  for (const CalibrationSample& sample :
       {Edited(Sample("Kalibr"), "radtan", "equidistant"),
        Edited(Sample("DepthAi"), "Type\": 0", "Type\": 1"),
        Edited(Edited(Edited(Sample("Zed"), "k3=0\n", ""), "p1", "k3"), "p2", "k4"),
        Edited(Edited(Edited(Sample("OrbSlam3"), "PinHole", "KannalaBrandt8"), "p1", "k3"), "p2",
               "k4")}) {
    const RawCamera left = Ok(Parse(sample)).raw.value()[0];
    EXPECT_TRUE(left.fisheye) << sample.name;
    EXPECT_THAT(left.distortion, ElementsAre(-0.2, 0.05, 1e-3, -2e-3));
  }
  const CalibrationSample zed =
      Edited(Sample("Zed"), "[STEREO]",
             "[LEFT_DISTO]\nk1=1\nk2=2\nk3=3\nk4=4\nk5=5\nk6=6\np1=7\np2=8\n[STEREO]");
  EXPECT_THAT(Ok(Parse(zed)).raw.value()[0].distortion, ElementsAre(1, 2, 7, 8, 3, 4, 5, 6));
  EXPECT_FALSE(Ok(Parse(Edited(Sample("Ros"), "plumb_bob", "radtan"))).raw.value()[0].fisheye);
}

TEST(Calibration, OfOrbSlamMayBeARectifiedCameraAlone) {
  const std::string camera = "Camera.fx: 500\nCamera.fy: 501\nCamera.cx: 320\nCamera.cy: 240\n";
  for (const std::string& file :
       {camera + "Camera.bf: 60\n", absl::StrReplaceAll(camera, {{"Camera", "Camera1"}}) +
                                        "Camera.type: Rectified\nStereo.b: 0.12\n"}) {
    EXPECT_EQ(Ok(Parse({.files = {file}})), (Calibration{{500, 501, 320, 240, 0.12, 0}}));
  }
}

TEST(Calibration, LetsTheCamerasBeChosen) {
  const auto choose = [](const CalibrationSample& sample, int left, int right) {
    return Parse(sample, {.cameras = {{left, right}}});
  };
  const CalibrationSample kitti =
      Edited(Sample("KittiOdometry"), "P1: 500 0 320 0", "P1: 500 0 320 -250");
  EXPECT_EQ(Ok(choose(kitti, 0, 1)).rectified.baseline, 0.5);
  EXPECT_EQ(Ok(choose(Sample("Kitti"), 1, 0)), Ok(Parse(Sample("Kitti"))));

  // The second camera of this chain is the first one over again.
  CalibrationSample chain = Edited(Sample("Kalibr"), "cam1", "cam2");
  chain.files[0] += "cam1:\n  T_cn_cnm1: [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1]\n";
  EXPECT_EQ(Ok(choose(chain, 0, 2)), Ok(Parse(Sample("Kalibr"))));

  EXPECT_THAT(choose(chain, 2, 0).status(), IsError("CALIBRATION_UNSUPPORTED", "swapped"));
  EXPECT_THAT(choose(Sample("DepthAi"), 2, 1).status(),
              IsError("CALIBRATION_UNSUPPORTED", "swapped"));
  EXPECT_THAT(choose(Sample("DepthAi"), 1, 3).status(),
              IsError("CALIBRATION_INCOMPLETE", "socket 3"));
  EXPECT_THAT(choose(kitti, 1, 1).status(), IsError("OPTION_INVALID", "different"));
  EXPECT_THAT(choose(Sample("Zed"), 0, 1).status(), IsError("OPTION_NOT_APPLICABLE", "ZED"));
}

TEST(Calibration, FollowsTheSizeOfTheImages) {
  const Calibration small = Ok(Parse(Sample("DepthAi"), {.width = 640, .height = 320}));
  EXPECT_THAT(small.raw.value()[0].matrix, ElementsAre(350, 0, 315, 0, 351, 155, 0, 0, 1));
  EXPECT_EQ(small.height, 320);
  EXPECT_EQ(Ok(Parse(Sample("DepthAi"), {.width = 2560, .height = 720})).width, 1280);
  EXPECT_THAT(
      Parse(Sample("Zed"), {.width = 2560, .height = 720}).status(),
      IsError("CALIBRATION_SIZE_MISMATCH", "2208x1242 or 1280x720, but these are 2560x720"));
}

TEST(Calibration, OfRosFollowsItsBinningAndRegion) {
  const CalibrationSample sample =
      Edited(Sample("RosEcho"), "binning_x: 0\nroi: \n  height: 0\n  width: 0\n",
             "binning_x: 2\nbinning_y: 4\nroi: {x_offset: 20, y_offset: 40, height: 400, width: "
             "600}\nx:\n");
  const Calibration found = Ok(Parse(sample));
  EXPECT_EQ(found.rectified, (StereoCamera{250, 125, 150, 50, 0.12, 4}));
  EXPECT_THAT(found.raw.value()[0].matrix, ElementsAre(255, 0, 149, 0, 127.75, 50.75, 0, 0, 1));
  EXPECT_EQ(CheckCalibration(found, 300, 100, true), absl::OkStatus());
  EXPECT_EQ(Ok(Parse(sample, {.width = 640, .height = 480})).rectified, kSampleCamera);
}

TEST(Calibration, OfRosMayHaveTheRightCameraAtTheOrigin) {
  const CalibrationSample sample =
      Edited(Edited(Sample("Ros"), "-60", "0"), "500, 0, 320, 0", "500, 0, 320, 60");
  EXPECT_EQ(Ok(Parse(sample)), Ok(Parse(Sample("Ros"))));
}

TEST(Calibration, OfRosHasItsSidesFromTheNamesOrElseTheOrder) {
  const auto file = [](const std::string& name, int center, int shift) {
    return absl::StrFormat(
        "%s\nK: [400, 0, %d, 0, 400, 200, 0, 0, 1]\nD: []\nR: [1, 0, 0, 0, 1, 0, 0, 0, 1]\n"
        "P: [400, 0, 319, %d, 0, 400, 200, 0, 0, 0, 1, 0]\n",
        name, center, shift);
  };
  const auto expect_rig = [](const std::string& first, const std::string& second) {
    const Calibration found = Ok(Parse({.files = {first, second}}));
    EXPECT_EQ(found.rectified, (StereoCamera{400, 400, 319, 200, 0.075, 0})) << first;
    EXPECT_EQ(found.raw.value()[0].matrix[2], 322) << first;
  };
  for (const auto& [on_left, on_right] : {std::pair(-30, 0), {30, 0}, {0, -30}}) {
    expect_rig(file("", 322, on_left), file("", 319, on_right));
    for (const std::string key : {"camera_name: ", "header:\n  frame_id: right_arm_"}) {
      const std::string left = file(key + "Left", 322, on_left);
      const std::string right = file(key + "RIGHT", 319, on_right);
      expect_rig(left, right);
      expect_rig(right, left);
    }
  }
}

TEST(Calibration, OfDepthAiMayLinkItsCamerasThroughAThird) {
  const auto camera = [](int socket, int parent, double x) {
    return absl::StrFormat(
        R"([%d, {"width": 1280, "height": 720, "distortionCoeff": [],
           "intrinsicMatrix": [800, 0, 640, 0, 800, 360, 0, 0, 1],
           "extrinsics": {"toCameraSocket": %d, "translation": {"x": %g, "y": 0, "z": 0},
                          "rotationMatrix": [1, 0, 0, 0, 1, 0, 0, 0, 1]}}])",
        socket, parent, x);
  };
  const std::string file = absl::StrFormat(
      R"({"cameraData": [%s, %s, %s],
          "stereoRectificationData": {"leftCameraSocket": 1, "rightCameraSocket": 2}})",
      camera(0, -1, 0), camera(1, 0, -2.5), camera(2, 0, 5));
  EXPECT_EQ(Ok(Parse({.files = {file}})).rectified, (StereoCamera{800, 800, 640, 360, 0.075, 0}));
}

TEST(Calibration, OfKitti360ServesRectifiedAndRawViews) {
  const auto camera = [](int id, int shift) {
    return absl::StrFormat(
        "S_0%1$d: 696 256\nK_0%1$d: 394 0 343 0 393 130 0 0 0\nD_0%1$d: 0 0 0 0 0\n"
        "S_rect_0%1$d: 704 188\nR_rect_0%1$d: 1 0 0 0 1 0 0 0 1\n"
        "P_rect_0%1$d: 276 0 341 %2$d 0 276 119 0 0 0 1 0\n",
        id, shift);
  };
  for (const auto& [width, height, raw] : {std::tuple(704, 188, false), {696, 256, true}}) {
    const Calibration found =
        Ok(Parse({.files = {camera(0, 0) + camera(1, -138)}}, {.width = width, .height = height}));
    EXPECT_EQ(found.rectified, (StereoCamera{276, 276, 341, 119, 0.5, 0}));
    EXPECT_EQ(CheckCalibration(found, width, height, raw), absl::OkStatus());
    EXPECT_THAT(Doubts(found, width, height, raw), IsEmpty());
    EXPECT_EQ(Doubts(found, width, height, false).size(), raw ? 1 : 0);
  }
}

TEST(Calibration, OfOrbSlamMayStateASizeThatIsALittleOff) {
  const CalibrationSample sample = {
      .files = {"Camera.fx: 700\nCamera.fy: 700\nCamera.cx: 600\nCamera.cy: 183\nCamera.bf: 350\n"
                "Camera.width: 1241\nCamera.height: 376\n"}};
  EXPECT_EQ(Ok(Parse(sample, {.width = 1226, .height = 370})),
            (Calibration{{700, 700, 600, 183, 0.5, 0}, 1226, 370}));
  EXPECT_EQ(Ok(Parse(sample, {.width = 1120, .height = 340})).width, 1241);
}

TEST(Calibration, OfZedKnowsQhdPlus) {
  const CalibrationSample sample = Edited(Sample("Zed"), "_HD", "_QHDPLUS");
  EXPECT_EQ(Ok(Parse(sample, {.width = 3200, .height = 1800})).rectified,
            Ok(Parse(Sample("Zed"))).rectified);
}

TEST(Calibration, MayBeTwoBareProjectionMatrices) {
  const std::string left = "# Left\n500 0 320 0\n0 500 240 0\n0 0 1 0\n";
  const std::string right = "[5e2, 0, 328, -60, 0, 500, 240, 0, 0, 0, 1, 0]\n";
  EXPECT_EQ(Ok(Parse({.files = {left + right}})).rectified, kSampleCamera);
  EXPECT_EQ(Ok(Parse({.files = {left, right}})).rectified, kSampleCamera);
  EXPECT_THAT(Refusal(left), IsError("CALIBRATION_INCOMPLETE", "two projection matrices"));
}

TEST(Calibration, TakesTheNamesOfModelsInAnyCase) {
  for (const auto& [name, from, to] : {std::tuple("Kalibr", "pinhole", "PINHOLE"),
                                       {"Kalibr", "radtan", "RadTan"},
                                       {"Ros", "plumb_bob", "PLUMB_BOB"},
                                       {"OrbSlam3", "PinHole", "PINHOLE"}}) {
    EXPECT_EQ(Ok(Parse(Edited(Sample(name), from, to))), Ok(Parse(Sample(name)))) << to;
  }
}

TEST(CalibrationDoubts, TellOfAnotherSizeOrUnit) {
  Calibration calibration = {.rectified = kSampleCamera};
  EXPECT_THAT(Doubts(calibration, 640, 480, false), IsEmpty());
  for (const int width : {320, 960}) {
    EXPECT_THAT(Doubts(calibration, width, width * 3 / 4, false),
                ElementsAre("CALIBRATION_OFF_CENTER"));
  }
  for (const double baseline : {60.0, 1e-4}) {
    calibration.rectified.baseline = baseline;
    EXPECT_THAT(Doubts(calibration, 640, 480, false), ElementsAre("CALIBRATION_BASELINE"));
  }
}

TEST(CalibrationDoubts, TellOfAFisheyeThatIsNotNamed) {
  const auto doubts = [](const char* coefficients, const char* more, bool rectify = true) {
    const std::string file = absl::StrFormat(
        "K1: [%1$s]\nK2: [%1$s]\nD1: [%2$s]\nD2: [%2$s]\nR: [0, 0, 0]\nT: [-0.1, 0, 0]\n%3$s",
        "110, 0, 160, 0, 110, 120, 0, 0, 1", coefficients, more);
    return Doubts(Ok(Parse({.files = {file}, .unit = LengthUnit::kMeter})), 320, 240, rectify);
  };
  for (const char* coefficients : {"-0.2, 0.1, -0.12, 0.05", "0.003, 0.001, -0.002, 0.0002"}) {
    EXPECT_THAT(doubts(coefficients, ""), ElementsAre("CALIBRATION_LENS_MODEL"));
    EXPECT_THAT(doubts(coefficients, "distortion_model: fisheye"), IsEmpty());
    EXPECT_THAT(doubts(coefficients, "distortion_model: radtan"), IsEmpty());
  }
  EXPECT_THAT(doubts("-0.28, 0.07, 0.0002, 0", ""), IsEmpty());
  // These cameras are rectified as they stand.
  for (const bool rectify : {false, true})
    EXPECT_THAT(doubts("0, 0, 0, 0", "", rectify), IsEmpty());
}

TEST(Calibration, MayHoldAnEscapedEmoji) {
  CalibrationSample sample = Sample("Ros");
  for (std::string& file : sample.files) file += "\nnote: \"\\ud83d\\uDE00\"\n";
  EXPECT_EQ(Ok(Parse(sample)).rectified, kSampleCamera);
}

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
      {"OpenCvYamlQ", "   rows", "\trows", "INVALID", "line 4 is indented with a tab"},
      {"OpenCvVector", "0.2837", "16.2837", "INVALID", "radians"},
      {"Kalibr", "pinhole", "omni", "UNSUPPORTED", "omni"},
      {"Kalibr", "T_cn_cnm1", "pose", "INCOMPLETE", "cam1.T_cn_cnm1 is missing"},
      {"Kalibr", "[0, 0, 0, 1]", "[1, 0, 0, 1]", "INVALID", "row by row"},
      {"DepthAi", "Socket\": 2,", "Socket\": 1,", "INCOMPLETE", "no extrinsics link"},
      {"Zed", "k3=0", "k3 0", "INVALID", "line 8"},
      {"Zed", "CV_HD", "CV_VGA", "INCOMPLETE", "CV_HD is missing"},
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
  EXPECT_THAT(CheckCalibration(calibration, 480, 640, false),
              IsError("CALIBRATION_SIZE_MISMATCH", "EXIF"));
  calibration.rectified.cy = NAN;
  EXPECT_THAT(CheckCalibration(calibration, 640, 480, false),
              IsError("CALIBRATION_INVALID", "`calibration`: cy is nan"));
}

std::string DataFile(const std::string& path) {
  std::ifstream file(test::DataDir() / path);
  return {std::istreambuf_iterator<char>(file), {}};
}

TEST(Calibration, OfRealRigsIsTheSameFromTheirOwnFilesAsFromOpenCvs) {
  FACET_NEEDS_DATA();
  struct Rig {
    std::string folder;
    std::vector<std::string> files;
    int width, height;
    LengthUnit opencv_unit = LengthUnit::kMeter;
  };
  const Rig rigs[] = {{"rigs/euroc/", {"cam0.yaml", "cam1.yaml"}, 752, 480},
                      {"rigs/euroc/", {"camchain.yaml"}, 752, 480},
                      {"rigs/mynteye-fisheye/", {"cam0.yaml", "cam1.yaml"}, 752, 480},
                      {"rigs/oak-d/", {"calib.json"}, 1280, 800, LengthUnit::kCentimeter}};
  for (Rig rig : rigs) {
    SCOPED_TRACE(rig.folder + rig.files[0]);
    for (std::string& file : rig.files) file = DataFile(file.insert(0, rig.folder));
    const Calibration own =
        Ok(Parse({.files = rig.files}, {.width = rig.width, .height = rig.height}));
    const Calibration opencv =
        Ok(Parse({.files = {DataFile(rig.folder + "opencv.yml")}, .unit = rig.opencv_unit}));
    ExpectSameRig(own, opencv, rig.width, rig.height);
    for (const Calibration& calibration : {own, opencv}) {
      EXPECT_THAT(Doubts(calibration, rig.width, rig.height, true), IsEmpty());
    }
  }
}

TEST(Calibration, ReadsThePublishersOwnFiles) {
  FACET_NEEDS_DATA();
  const auto read = [](const char* path) { return Ok(Parse({.files = {DataFile(path)}})); };
  EXPECT_NEAR(read("rigs/calibrations-only/zed.conf").rectified.baseline, 0.12, 1e-12);
  EXPECT_NEAR(read("rigs/calibrations-only/tum-vi-camchain.yaml").rectified.baseline, 0.101, 1e-3);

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
