#include <cmath>
#include <filesystem>
#include <iterator>
#include <limits>
#include <map>
#include <nlohmann/json.hpp>
#include <numeric>
#include <sstream>
#include <string>

#include "core/io/file.h"
#include "core/output/encoders.h"
#include "core/output/path.h"
#include "core/output/preview.h"
#include "core/output/result_files.h"
#include "facet/io.h"
#include "tests/core/io/scratch_dir.h"
#include "tests/core/output/write_result.h"
#include "tests/support/file_size_limit.h"
#include "tests/support/status.h"

namespace facet {
namespace {

namespace fs = std::filesystem;
using nlohmann::json;
using test::IsError;
using test::Ok;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Key;

constexpr float kNan = std::numeric_limits<float>::quiet_NaN();

Rgb DisparityColor(float position) {
  return RenderPreview({{Raster<float>(1, 1, position)}}, {}, ColorScale{0, 1})(0, 0);
}

Rgb FlowColor(float u, float v) {
  const Field flow = {{Raster<float>(1, 1, u), Raster<float>(1, 1, v)}};
  return RenderPreview(flow, {}, ColorScale{0, 1})(0, 0);
}

// One row of pixels, each a region whose value is its label.
Result RowOfRegions(int count, int components = 1) {
  Result result{.labels = Raster<int32_t>(count, 1),
                .confidence = Raster<uint8_t>(count, 1, 51),
                .occlusion = Raster<uint8_t>(count, 1, 255),
                .regions = std::vector<Region>(count),
                .width = count,
                .height = 1,
                .component_count = components};
  std::iota(result.labels.data(), result.labels.data() + count, 0);
  Raster<float> values(count, 1);
  std::iota(values.data(), values.data() + count, 0.0F);
  result.field.components.assign(components, values);
  return result;
}

// Everything under `dir`, hidden or not, with the bytes of each file.
std::map<std::string, std::string> Contents(const fs::path& dir) {
  std::map<std::string, std::string> contents;
  for (const auto& entry : fs::recursive_directory_iterator(dir)) {
    contents[entry.path().lexically_relative(dir)] = ReadFile(entry.path()).value_or("");
  }
  return contents;
}

TEST(Json, FollowsTheDocumentedLayout) {
  Result result = RowOfRegions(2);
  result.regions = {{.id = 0,
                     .area = 5'000'000'000,
                     .box = {1, 2, 3, 4},
                     .centroid = {1.5, 2.5},
                     .confidence = 0.75,
                     .model = {{3.1, 0, -0.5}},
                     .neighbors = {{1, 7}, {2, 8}},
                     .fit_error = 0.125}};
  result.summary = {
      .solve_ms = 81.5,
      .energy = 12,
      .stages = {{"match", 1.25}},
      .options = {.preset = Preset::kPaper, .lambda = 0.5, .min_disparity = 0, .box = false},
      .warnings = {{"LOW_TEXTURE", "a \"b\"\n"}},
      .version = "9.8.7"};
  const json expected = json::parse(R"({
    "format_version": 1, "width": 2, "height": 1,
    "regions": [{"id": 0, "area": 5000000000, "box": {"x": 1, "y": 2, "width": 3, "height": 4},
                 "centroid": {"x": 1.5, "y": 2.5}, "confidence": 0.75, "fit_error": 0.125,
                 "model": [{"offset": 3.1, "dx": 0, "dy": -0.5}],
                 "neighbors": [{"id": 1, "shared_length": 7}, {"id": 2, "shared_length": 8}]}],
    "summary": {"solve_ms": 81.5, "energy": 12, "stages": [{"name": "match", "ms": 1.25}],
                "options": {"preset": "paper", "lambda": 0.5, "min_disparity": 0, "box": false},
                "warnings": [{"code": "LOW_TEXTURE", "message": "a \"b\"\n"}],
                "version": "9.8.7"}})");
  EXPECT_EQ(json::parse(RegionsJson(result)), expected);
  EXPECT_EQ(json::parse(SummaryJson(result.summary)), expected["summary"]);
}

TEST(Json, HasTheSceneUnderTheContractsNames) {
  Result result = RowOfRegions(2);
  const Plane plane = {{0, 1, 0}, 1.5};
  result.surfaces = {{0, {0, 1}, 2, plane}};
  result.ground = {{0}, plane, 0.75};
  result.free_space = {-1, 0.5, 2, {3, 0}, {FreeSpace::End::kDrop, FreeSpace::End::kUnknown}};
  result.objects = {
      {1, {1}, 7, {1, 2, 3, 4}, 0.5, 0, Point{1, -2}, 8, {{1, 2, 3}}, {{4, 5, 6}}, 0.25},
      {2, {0}, 1, {0, 0, 1, 1}, 1}};
  result.camera_motion = CameraMotion{{{1, 2, 3, 4, 5, 6, 7, 8, 9}}};
  json written = json::parse(RegionsJson(result));
  for (const char* key : {"regions", "summary"}) written.erase(key);
  EXPECT_EQ(written, json::parse(R"({
    "format_version": 1, "width": 2, "height": 1,
    "surfaces": [{"id": 0, "regions": [0, 1], "area": 2,
                  "plane": {"normal": [0, 1, 0], "distance": 1.5}}],
    "ground": {"regions": [0], "plane": {"normal": [0, 1, 0], "distance": 1.5}, "confidence": 0.75},
    "free_space": {"angle_min": -1, "angle_increment": 0.5, "near": 2, "ranges": [3, 0],
                   "ends": ["drop", "unknown"]},
    "objects": [{"id": 1, "regions": [1], "area": 7, "confidence": 0.5, "track_id": 0,
                 "box": {"x": 1, "y": 2, "width": 3, "height": 4}, "motion": {"x": 1, "y": -2},
                 "distance": 8, "center": [1, 2, 3], "size": [4, 5, 6], "yaw": 0.25},
                {"id": 2, "regions": [0], "area": 1, "confidence": 1,
                 "box": {"x": 0, "y": 0, "width": 1, "height": 1}}],
    "camera_motion": {"homography": [1, 2, 3, 4, 5, 6, 7, 8, 9]}})"));
}

TEST(Json, AnEmptyListSaysThatNothingWasFound) {
  for (const int components : {1, 2}) {
    for (const Preset preset : {Preset::kFast, Preset::kPaper, Preset::kTwoStage}) {
      Result result = RowOfRegions(2, components);
      result.summary.options.preset = preset;
      const json written = json::parse(RegionsJson(result));
      EXPECT_EQ(written.contains("objects"), preset == Preset::kFast);
      EXPECT_EQ(written.contains("surfaces"), preset == Preset::kFast && components == 1);
      EXPECT_FALSE(written.contains("ground") || written.contains("camera_motion"));

      // A stereo clip has this under any preset.
      result.camera_motion.emplace();
      EXPECT_TRUE(json::parse(RegionsJson(result)).contains("camera_motion"));
    }
  }
}

TEST(Json, DoublesRoundTrip) {
  for (const double value : {0.1 + 0.2, -1 / 3.0, 1e-300, 1e22, -2.2250738585072014e-308}) {
    EXPECT_EQ(json::parse(SummaryJson({.energy = value}))["energy"].get<double>(), value);
  }
}

TEST(Json, StaysValidWithNanAndBrokenText) {
  const json summary = json::parse(SummaryJson({.energy = kNan, .warnings = {{"A", "\xFF"}}}));
  EXPECT_TRUE(summary["energy"].is_null());
  EXPECT_EQ(summary["warnings"][0]["message"], "\uFFFD");
}

TEST(ColorMaps, NearerIsBrighter) {
  double previous = 0;
  for (int step = 0; step <= 32; ++step) {
    const Rgb color = DisparityColor(static_cast<float>(step) / 32);
    const double luma = 0.299 * color.red + 0.587 * color.green + 0.114 * color.blue;
    EXPECT_GT(luma, previous) << step;
    previous = luma;
  }
  EXPECT_EQ(DisparityColor(-5), DisparityColor(0));
  EXPECT_EQ(DisparityColor(5), DisparityColor(1));
}

TEST(ColorMaps, FlowFollowsMiddleburysWheel) {
  EXPECT_EQ(FlowColor(0, 0), (Rgb{255, 255, 255}));
  EXPECT_EQ(FlowColor(1, 0), (Rgb{255, 0, 0}));
  EXPECT_EQ(FlowColor(-1, 0), (Rgb{0, 197, 255}));
  EXPECT_EQ(FlowColor(0, 0.8F), (Rgb{255, 238, 51}));
  EXPECT_EQ(FlowColor(0, -1), (Rgb{103, 0, 255}));
  EXPECT_EQ(FlowColor(1, -1e-6F), (Rgb{255, 0, 0}));
  EXPECT_EQ(FlowColor(0.96F, 0.28F), (Rgb{255, 42, 0}));  // 2.48 of the first arc's 15 steps.
  EXPECT_EQ(FlowColor(2, 0), (Rgb{191, 0, 0}));
}

TEST(Preview, TheScaleCoversASlopeButNotAnOutlier) {
  Field field = RowOfRegions(1000).field;
  field[0][500] = 1e6F;
  field[0][501] = kNan;
  EXPECT_EQ(AutomaticScale(field).low, 0);
  EXPECT_NEAR(AutomaticScale(field).high, 1050, 50);
}

TEST(Preview, ConstantAndUnknownFieldsHaveAScale) {
  const Raster<float> zero(2, 2, 0);
  EXPECT_EQ(RenderPreview({{Raster<float>(2, 2, 7)}})(0, 0), DisparityColor(0.5F));
  EXPECT_EQ(RenderPreview({{zero, zero}})(0, 0), (Rgb{255, 255, 255}));
  EXPECT_EQ(RenderPreview({{Raster<float>(2, 2, kNan)}})(0, 0), (Rgb{0, 0, 0}));
  EXPECT_EQ(RenderPreview({{zero, Raster<float>(2, 2, kNan)}})(0, 0), (Rgb{0, 0, 0}));
}

TEST(Preview, TakesAFixedScale) {
  const Raster<float> three(1, 1, 3);
  EXPECT_EQ(RenderPreview({{three}}, {}, ColorScale{2, 6})(0, 0), DisparityColor(0.25F));
  EXPECT_EQ(RenderPreview({{three, three}}, {}, ColorScale{0, 6})(0, 0), FlowColor(0.5F, 0.5F));
}

TEST(Preview, OutlinesAreOnePixelWide) {
  const Raster<float> zero(3, 3, 0);
  Raster<int32_t> labels(3, 3, 0);
  labels(1, 2) = labels(2, 2) = labels(1, 1) = labels(2, 1) = 1;
  const Raster<Rgb> picture = RenderPreview({{zero, zero}}, labels);
  std::string drawn;
  for (const Rgb pixel : picture.values()) drawn += pixel.red == 255 ? '.' : '#';
  EXPECT_EQ(drawn, ".###..#..");
}

TEST(WriteResult, WritesEveryFileIntoANewNestedFolder) {
  const test::ScratchDir temp;
  const fs::path dir = temp / "a b/é/out/";
  const Result result = RowOfRegions(300);
  EXPECT_THAT(Ok(WriteResult(dir, result)), IsEmpty());

  auto contents = Contents(dir);
  EXPECT_THAT(contents, ElementsAre(Key(".facet-files"), Key("confidence.png"),
                                    Key("disparity.pfm"), Key("labels.npy"), Key("labels.png"),
                                    Key("occlusion.png"), Key("preview.png"), Key("regions.json")));
  EXPECT_EQ(Contents(temp.path()).size(), contents.size() + 3);
  EXPECT_TRUE(Ok(LoadField(dir / "disparity.pfm")) == result.field);
  EXPECT_EQ(contents["labels.npy"], EncodeNpy(result.labels));
  EXPECT_EQ(contents["regions.json"], RegionsJson(result));
  EXPECT_EQ(Ok(LoadImage(dir / "labels.png")).channels[0][299], 299.0F / 65535);
  EXPECT_EQ(Ok(LoadImage(dir / "confidence.png")).channels[0][0], 0.2F);
  EXPECT_EQ(Ok(LoadImage(dir / "occlusion.png")).channels[0][0], 1);
  EXPECT_EQ(Ok(LoadImage(dir / "preview.png")).channels[2][299],
            static_cast<float>(DisparityColor(1).blue) / 255);
}

TEST(WriteResult, RemovesItsOwnStaleFilesAndNoOthers) {
  const test::ScratchDir dir;
  dir.Write("mine.txt", "keep");
  EXPECT_THAT(Ok(WriteResult(dir.path(), RowOfRegions(65535, 2))), IsEmpty());
  ASSERT_TRUE(fs::exists(dir / "flow.flo") && fs::exists(dir / "labels.png"));

  Result result = RowOfRegions(65536);
  result.confidence = {};
  EXPECT_THAT(Ok(WriteResult(dir.path(), result)), ElementsAre(HasSubstr("no labels.png")));
  EXPECT_THAT(
      Contents(dir.path()),
      ElementsAre(Key(".facet-files"), Key("disparity.pfm"), Key("labels.npy"), Key("mine.txt"),
                  Key("occlusion.png"), Key("preview.png"), Key("regions.json")));
}

TEST(WriteResult, AFullDiskLeavesEverythingAsItWas) {
  const test::ScratchDir dir;
  Ok(WriteResult(dir.path(), RowOfRegions(3, 2)));
  const auto before = Contents(dir.path());
  for (const fs::path& target : {dir.path(), dir / "new/folder"}) {
    absl::Status status;
    {
      const test::FileSizeLimit limit(2000);  // Only the last file is larger.
      status = WriteResult(target, RowOfRegions(100)).status();
    }
    EXPECT_THAT(status, IsError("WRITE_FAILED", (target / "regions.json").string()));
    EXPECT_EQ(Contents(dir.path()), before);
  }
}

TEST(WriteResult, NeverReplacesAFolder) {
  const test::ScratchDir dir;
  Ok(WriteResult(dir.path(), RowOfRegions(3, 2)));
  fs::create_directories(dir / "disparity.pfm/inside");
  const auto before = Contents(dir.path());
  EXPECT_THAT(WriteResult(dir.path(), RowOfRegions(4)).status(),
              IsError("OUTPUT_UNWRITABLE", "disparity.pfm"));
  EXPECT_EQ(Contents(dir.path()), before);
}

TEST(StagedFiles, AFailedRenameUndoesTheOnesBeforeIt) {
  const test::ScratchDir dir;
  dir.Write("a", "old a");
  dir.Write("stale", "old");
  const auto before = Contents(dir.path());
  {
    StagedFiles files(dir.path(), dir.path());
    ASSERT_TRUE(files.Add("a", "new a").ok());
    ASSERT_TRUE(files.Add("b", "lost").ok());
    for (const auto& [name, bytes] : Contents(dir.path())) {
      if (bytes == "lost") fs::remove(dir / name);
    }
    EXPECT_THAT(files.Commit({"a", "stale"}), IsError("WRITE_FAILED", dir.path().string()));
  }
  EXPECT_EQ(Contents(dir.path()), before);
}

TEST(ResultFolder, KeepsAFileThatAppearsDuringTheSolve) {
  const test::ScratchDir dir;
  const InputSet inputs;
  ResultFolder folder(dir.path(), inputs);
  ASSERT_TRUE(folder.Open().ok() && folder.Check({"a"}).ok() && folder.Add("a", "new").ok());
  dir.Write("a", "mine");
  EXPECT_THAT(folder.Replace(), IsError("OUTPUT_EXISTS", "in the way"));
  EXPECT_EQ(Ok(ReadFile(dir / "a")), "mine");
}

TEST(Path, HasATumLineForEachSureFrame) {
  const auto turn_right = [](double confidence, std::optional<double> time) {
    Result step;
    step.camera_motion = {.rotation = {{0, 0, 1, 0, 1, 0, -1, 0, 0}},
                          .translation = {{0, 0, 2}},
                          .confidence = confidence};
    step.time = time;
    return step;
  };
  Path path;
  const auto numbers = [&path](const Result& step) {
    path.Add(step);
    std::istringstream line(path.TumLine());
    return std::vector<double>(std::istream_iterator<double>(line), {});
  };
  const auto are = [](const std::vector<double>& expected) {
    return testing::Pointwise(testing::DoubleNear(1e-8), expected);
  };
  const double half = std::sqrt(0.5);
  EXPECT_THAT(numbers({}), are({0, 0, 0, 0, 0, 0, 0, 1}));
  EXPECT_THAT(numbers(turn_right(0.5, {})), are({1, 0, 0, 2, 0, half, 0, half}));
  EXPECT_THAT(numbers(turn_right(0.49, {})), IsEmpty());
  EXPECT_THAT(numbers(turn_right(1, 1403636579.763555)),
              are({1403636579.763555, 2, 0, 0, 0, -half, 0, half}));
}

absl::Status CheckOutputDir(const fs::path& dir) {
  const InputSet inputs;
  ResultFolder folder(dir, inputs);
  const absl::Status status = folder.Open();
  return status.ok() ? folder.Check({"a"}) : status;
}

TEST(ResultFolder, RefusesEarlyAndLeavesNothingBehind) {
  const test::ScratchDir dir;
  dir.Write("file", "text");
  EXPECT_TRUE(CheckOutputDir(dir.path()).ok());
  EXPECT_TRUE(CheckOutputDir(dir / "new/nested").ok());
  for (const fs::path& bad :
       {dir / "file", dir / "file/out", dir / std::string(300, 'x'), fs::path()}) {
    EXPECT_THAT(CheckOutputDir(bad), IsError("OUTPUT_UNWRITABLE", bad.string()));
  }
  EXPECT_THAT(Contents(dir.path()), ElementsAre(Key("file")));
}

}  // namespace
}  // namespace facet
