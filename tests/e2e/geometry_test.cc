// Metres, planes, outlines and exports, against scenes whose geometry is known.

#include <cmath>
#include <cstdint>
#include <cstring>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "tests/e2e/pairs.h"
#include "tests/support/calibrations.h"
#include "tests/support/rig.h"

namespace facet::test {
namespace {

using nlohmann::json;
using ::testing::DoubleNear;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::Pointwise;
using Geometry = Pairs;

// Of Rig(), once it is rectified.
constexpr char kMiddlebury[] = "cam0=[150 0 78; 0 150 61; 0 0 1]\ndoffs=4\nbaseline=200\n";
constexpr Plane kBoard = {.normal = {0, 0, 1}, .distance = 1.25};

double DepthOn(const Plane& plane, double x, double y) {
  return plane.distance / Dot(plane.normal, {(x - 78) / 150, (y - 61) / 150, 1});
}

// The wall, and before it a board over the pixels from (70, 40) to (109, 79).
RenderedPair BoardBeforeWall() {
  const auto model = [](const Plane& plane) {
    const auto at = [&](int x, int y) { return 150 * kRigBaseline / DepthOn(plane, x, y) - 4; };
    return AffineModel{at(0, 0), at(1, 0) - at(0, 0), at(0, 1) - at(0, 0)};
  };
  const Texture red = {.seed = 1, .color = {0.7F, 0.3F, 0.2F}};
  return RenderStereo({kRigWidth,
                       kRigHeight,
                       {{.disparity = model(kWall)},
                        {Shape::Rectangle({89.5, 59.5}, 40, 40), red, model(kBoard)}}});
}

void ExpectPlane(const json& region, const Plane& truth) {
  EXPECT_THAT(region.at("plane")["normal"].get<Vector>(),
              Pointwise(DoubleNear(0.02), truth.normal));
  EXPECT_NEAR(region.at("plane")["distance"], truth.distance, 0.01 * truth.distance);
}

// Positive for a ring that runs clockwise as displayed.
double SignedArea(const json& corners) {
  const auto ring = corners.get<std::vector<std::pair<double, double>>>();
  double area = 0;
  for (size_t i = 0; i < ring.size(); ++i) {
    const auto& [x, y] = ring[(i + 1) % ring.size()];
    area += (ring[i].first * y - x * ring[i].second) / 2;
  }
  return area;
}

TEST_F(Geometry, IsInTheLeftCamerasMetresFromEitherView) {
  dir_.Write("calib.txt", kMiddlebury);
  Solve({"disparity", "--calibration=calib.txt", "--both"}, BoardBeforeWall());
  for (const fs::path dir : {"out", "out/reverse"}) {
    SCOPED_TRACE(dir);
    const Solved solved(dir);
    ASSERT_EQ(solved.regions().size(), 2);
    ExpectPlane(solved.regions()[0], kWall);
    ExpectPlane(solved.regions()[1], kBoard);
    EXPECT_NEAR(solved.regions()[1]["centroid"]["x"], dir == "out" ? 89.5 : 69.5, 1);

    const Raster<float> depth = Ok(LoadField(dir / "depth.pfm"))[0];
    const std::string ply = Ok(ReadFile(dir / "cloud.ply"));
    ASSERT_THAT(ply, HasSubstr("element vertex 19200\n"));
    constexpr size_t kVertexBytes = 23;
    const char* vertex = &ply[ply.size() - depth.size() * kVertexBytes];
    for (size_t i = 0; i < depth.size(); ++i, vertex += kVertexBytes) {
      float point[3];
      std::memcpy(point, vertex, sizeof(point));
      const Plane& plane = solved.labels[i] == 0 ? kWall : kBoard;
      ASSERT_EQ(point[2], depth[i]);
      ASSERT_NEAR(Dot(plane.normal, {point[0], point[1], point[2]}), plane.distance, 0.02);
    }
  }
}

TEST_F(Geometry, OutlinesHaveHolesAndNeighboursAnOrder) {
  const Solved solved = Solve({"disparity"}, BoardBeforeWall());
  ASSERT_EQ(solved.regions().size(), 2);
  const json& wall = solved.regions()[0];
  const json& board = solved.regions()[1];
  ASSERT_EQ(wall["outline"].size(), 2);
  EXPECT_EQ(SignedArea(wall["outline"][0]), kRigWidth * kRigHeight);
  EXPECT_EQ(SignedArea(wall["outline"][1]), -SignedArea(board["outline"][0]));
  EXPECT_EQ(SignedArea(board["outline"][0]), board["area"]);
  EXPECT_NEAR(board["area"], 1600, 80);
  EXPECT_NEAR(wall["neighbors"][0]["shared_length"], 160, 16);
  EXPECT_EQ(wall["neighbors"][0]["front_id"], 1);
}

TEST_F(Geometry, KeepsItsUnitsAtASmallerScale) {
  dir_.Write("calib.txt", kMiddlebury);
  const Solved solved =
      Solve(disparity_ + Words{"--calibration=calib.txt", "--scale=0.5"}, BoardBeforeWall());
  const Raster<float> depth = Ok(LoadField("out/depth.pfm"))[0];
  ASSERT_EQ(depth.width(), kRigWidth);
  EXPECT_NEAR(solved.field[0](90, 60), 20, 0.2);
  EXPECT_NEAR(depth(90, 60), kBoard.distance, 0.02);
  EXPECT_NEAR(depth(140, 100), DepthOn(kWall, 140, 100), 0.02);
}

TEST_F(Geometry, ComesFromNumbersOrFromChosenCameras) {
  const std::string left = EncodePng(stereo_.first);
  const std::string right = EncodePng(stereo_.second);
  dir_.Write("kitti.txt",
             "P0: 150 0 78 0 0 150 61 0 0 0 1 0\nP1: 150 0 78 -30 0 150 61 0 0 0 1 0\n"
             "P2: 150 0 78 0 0 150 61 0 0 0 1 0\nP3: 150 0 78 -60 0 150 61 0 0 0 1 0\n");
  for (const Words& flags : {Words{"--camera=150,150,78,61,0.2", "--export=mesh"},
                             Words{"--calibration=kitti.txt", "--calibration-cameras=0,1"}}) {
    const float disparity = Solve(disparity_ + flags, left, right).field[0](80, 60);
    EXPECT_NEAR(Ok(LoadField("out/depth.pfm"))[0](80, 60), 30 / disparity, 1e-4);
  }
  for (const Words& flags : {Words{"--camera=150,78,61,0.2"}, Words{"--camera=0,150,78,61,0.2"},
                             Words{"--camera=150,150,78,61,0.2", "--calibration=kitti.txt"}}) {
    EXPECT_THAT(Run(disparity_ + flags, left, right), Exits(2, "--camera"));
  }
}

TEST_F(Geometry, ThatIsLikelyWrongIsRefusedUnlessTrusted) {
  const std::string left = EncodePng(stereo_.first);
  const std::string right = EncodePng(stereo_.second);
  dir_.Write("raw.yaml",
             "K1: [90, 0, 80, 0, 90, 60, 0, 0, 1]\nD1: [0.02, 0.01, -0.02, 0.001]\n"
             "K2: [90, 0, 80, 0, 90, 60, 0, 0, 1]\nD2: [0.02, 0.01, -0.02, 0.001]\n"
             "R: [0, 0, 0]\nT: [-0.1, 0, 0]\n");
  const Words raw = {"--calibration=raw.yaml", "--calibration-unit=m"};
  for (const auto& [code, flags] :
       {std::pair("CALIBRATION_BASELINE", Words{"--camera=150,150,78,61,5"}),
        {"CALIBRATION_OFF_CENTER", Words{"--camera=300,300,160,120,0.2"}},
        {"CALIBRATION_NOT_RECTIFIED", raw},
        {"CALIBRATION_LENS_MODEL", raw + Words{"--rectify"}}}) {
    SCOPED_TRACE(code);
    fs::remove_all("out");
    EXPECT_THAT(Run(disparity_ + flags, left, right), Exits(2, "--trust-calibration"));
    EXPECT_FALSE(fs::exists("out"));
    EXPECT_THAT(Solve(disparity_ + flags + Words{"--trust-calibration"}, left, right).Warnings(),
                testing::Contains(code));
  }
}

std::string RosFile(const RawCamera& camera, const char* projection) {
  return absl::StrFormat(
      "width: 160\nheight: 120\ndistortion_model: %s\nK: [%s]\nD: [%s]\nR: [%s]\nP: [%s]\n",
      camera.fisheye ? "equidistant" : "plumb_bob", absl::StrJoin(camera.matrix, ","),
      absl::StrJoin(camera.distortion, ","), absl::StrJoin(camera.rotation, ","), projection);
}

TEST_F(Geometry, ComesFromRawViewsOnceTheyAreRectified) {
  const Words words = disparity_ + Words{"--calibration=left.yaml", "--calibration=right.yaml"};
  for (const bool fisheye : {false, true}) {
    const Calibration rig = Rig(fisheye);
    dir_.Write("left.yaml", RosFile((*rig.raw)[0], "150,0,78,0, 0,150,61,0, 0,0,1,0"));
    dir_.Write("right.yaml", RosFile((*rig.raw)[1], "150,0,82,-30, 0,150,61,0, 0,0,1,0"));
    const RenderedPair raw = {RawView(rig, View::kLeft), RawView(rig, View::kRight)};
    EXPECT_THAT(Solve(words, raw).Warnings(), testing::Contains("NOT_RECTIFIED"));

    const Solved solved = Solve(words + Words{"--rectify"}, raw);
    EXPECT_THAT(solved.Warnings(), IsEmpty());
    ExpectPlane(solved.RegionAt(80, 60), kWall);
    // The saved views are a rectified pair in their own right.
    const Solved again = Solve(words, Ok(ReadFile("out/rectified_left.png")),
                               Ok(ReadFile("out/rectified_right.png")));
    ExpectPlane(again.RegionAt(80, 60), kWall);
    EXPECT_FALSE(fs::exists("out/rectified_left.png"));
  }
}

TEST_F(Geometry, IsTheSameFromEveryCalibrationFormat) {
  const std::string left = EncodePng(stereo_.first);
  const std::string right = EncodePng(stereo_.second);
  for (const CalibrationSample& sample : CalibrationSamples()) {
    SCOPED_TRACE(sample.name);
    // The cameras are for larger views, of which these are a corner.
    Words words = disparity_ + Words{"--trust-calibration"};
    const auto save = [&](const char* width, const char* height) {
      for (size_t i = 0; i < sample.files.size(); ++i) {
        dir_.Write(std::to_string(i),
                   "\xEF\xBB\xBF" + absl::StrReplaceAll(sample.files[i], {{"\n", "\r\n\r\n"},
                                                                          {"640", width},
                                                                          {"6.4e+02", width},
                                                                          {"480", height},
                                                                          {"4.8e+02", height}}));
      }
    };
    for (size_t i = 0; i < sample.files.size(); ++i)
      words.push_back("--calibration=" + std::to_string(i));
    save("160", "120");
    if (sample.unit) {
      EXPECT_THAT(Run(words, left, right), Exits(2, "--calibration-unit"));
      words.push_back("--calibration-unit=" +
                      Words{"m", "cm", "mm"}[static_cast<int>(*sample.unit)]);
    }
    const float disparity = Solve(words, left, right).field[0](80, 60);
    EXPECT_NEAR(Ok(LoadField("out/depth.pfm"))[0](80, 60), 500 * 0.12 / (disparity + 8), 1e-4);
    save("640", "480");
    if (sample.has_size) {
      EXPECT_THAT(Run(words, left, right),
                  Exits(2, "is for images of 640x480, but these are 160x120"));
    }
  }
}

using Exports = Pairs;

TEST_F(Exports, HoldTheFieldInBothDirections) {
  const RenderedPair pair = RenderFlow({kWidth, kHeight, {{.motion = {{{3.3}, {-1.6}}}}}});
  Solve(flow_ + Words{"--both", "--export=kitti,npy"}, pair);
  for (const auto& [dir, sign] : {std::pair<fs::path, int>("out", 1), {"out/reverse", -1}}) {
    const Field field = Solved(dir).field;
    EXPECT_NEAR(field[0](80, 60), sign * 3.3, 0.05);
    EXPECT_TRUE(Ok(LoadField(dir / "flow.npy")) == field);
    // Read as a picture, by the formula that KITTI publishes.
    const Image kitti = Ok(LoadImage(dir / "flow_kitti.png"));
    for (const int c : {0, 1}) {
      EXPECT_NEAR((kitti.channels[c](80, 60) * 65535 - 32768) / 64, field[c](80, 60), 0.01);
    }
  }
  Solve(flow_, pair);
  EXPECT_FALSE(fs::exists("out/reverse") || fs::exists("out/flow.npy"));
}

TEST_F(Exports, ForKittiLeaveUnknownWhatDoesNotFit) {
  Solve(disparity_ + Words{"--export=kitti"}, EncodePng(stereo_.second), EncodePng(stereo_.first));
  EXPECT_THAT(Ok(LoadField("out/disparity_kitti.png"))[0](80, 60), testing::IsNan());
}

TEST_F(Exports, OfTooManyRegionsForAPngSayWhereTheLabelsAre) {
  // A chequered mask makes each pixel that it keeps a region.
  const RenderedPair pair = RenderStereo({401, 329, {{.disparity = {2}}}});
  Raster<uint8_t> mask(401, 329);
  for (size_t i = 0; i < mask.size(); ++i) mask[i] = i % 2 == 0 ? 255 : 0;
  dir_.Write("mask.png", EncodePng(mask));
  const Solved solved = Solve(disparity_ + Words{"--mask=mask.png", "--scale=0.25"}, pair);
  EXPECT_THAT(solved.err, HasSubstr("there is no labels.png"));
  EXPECT_FALSE(fs::exists("out/labels.png"));
  ASSERT_EQ(solved.regions().size(), 65'965);
  for (const json& region : solved.regions()) {
    ASSERT_EQ(solved.labels(region["box"]["x"], region["box"]["y"]), region["id"]);
  }
}

}  // namespace
}  // namespace facet::test
