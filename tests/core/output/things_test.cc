// The files that show the ground and the objects, from results made by hand.

#include <array>
#include <cmath>
#include <cstring>
#include <map>
#include <random>
#include <set>
#include <string>
#include <vector>

#include "core/geometry/depth.h"
#include "core/io/file.h"
#include "core/output/encoders.h"
#include "core/output/path.h"
#include "core/output/preview.h"
#include "core/output/result_files.h"
#include "core/scene/found_scene.h"
#include "facet/io.h"
#include "tests/core/io/scratch_dir.h"
#include "tests/core/output/write_result.h"
#include "tests/support/file_size_limit.h"
#include "tests/support/status.h"

namespace facet {
namespace {

using test::Ok;
using testing::ElementsAre;
using testing::Key;

constexpr int kSide = 100;
constexpr Box kThing = {30, 40, 40, 30};

// A floor, whose parallax is 0 at row 9.5 and 1 at row 19.5, around a thing at 1 m.
Result ThingOnFloor() {
  Result result = {.labels = {kSide, kSide, 0}};
  result.regions = {{.id = 0, .area = 8800, .confidence = 0.9, .model = {{-0.95, 0, 0.1}}},
                    {.id = 1, .area = 1200, .box = kThing, .confidence = 0.6, .model = {{10}}}};
  for (int y = kThing.y; y < kThing.y + kThing.height; ++y)
    std::fill_n(&result.labels(kThing.x, y), kThing.width, 1);
  Raster<float>& disparity = result.field.components.emplace_back(kSide, kSide);
  for (int y = 0; y < kSide; ++y) {
    for (int x = 0; x < kSide; ++x)
      disparity(x, y) = static_cast<float>(result.regions[result.labels(x, y)].model[0].At(x, y));
  }
  result.camera = {.fx = 100, .fy = 100, .cx = 50, .cy = 9.5, .baseline = 0.1};
  Context context;
  result.depth = DepthOf(disparity, *result.camera, context);
  result.summary.version = "1";
  result.surfaces = {{.id = 0, .regions = {0}}};
  result.ground = {.regions = {0}};
  result.kinds = {kSide, kSide};
  for (size_t i = 0; i < result.kinds.size(); ++i) result.kinds[i] = 1 + result.labels[i];
  result.objects = {ObjectOf({1}, result.regions)};
  result.objects[0].id = 1;
  return result;
}

Image Grey(float value) { return {{Raster<float>(kSide, kSide, value)}}; }

TEST(Overlay, TintsTheGroundAndOutlinesATrackInItsColour) {
  Result result = ThingOnFloor();
  result.labels(0, 0) = kMaskedLabel;
  result.objects[0].track_id = 17;
  const Rgb color = ObjectColor({.id = 5, .track_id = 17});
  EXPECT_NE(color, ObjectColor({.id = 5, .track_id = 18}));
  const Raster<Rgb> overlay = RenderOverlay(result, Grey(0.4F));
  EXPECT_EQ(overlay(0, 0), (Rgb{102, 102, 102}));
  EXPECT_GT(overlay(10, 90).green, overlay(10, 90).red + 30);
  EXPECT_EQ(overlay(30, 55), color);
  EXPECT_EQ(overlay(69, 55), color);
  EXPECT_NE(overlay(50, 55), color);
  EXPECT_LT(overlay(29, 55).green, overlay(20, 55).green);

  result.objects[0].track_id.reset();
  const Rgb beside_one_digit = RenderOverlay(result, Grey(0.4F))(37, 32);
  EXPECT_EQ(beside_one_digit, overlay(20, 55));
  EXPECT_EQ(overlay(38, 32), color);
}

TEST(Overlay, GivesEachKindATintAndAWallNoNumber) {
  Result result = ThingOnFloor();
  result.objects[0].wall = true;
  for (int kind = 0; kind <= 5; ++kind) result.kinds(kind, 0) = kind;
  const Raster<Rgb> overlay = RenderOverlay(result, Grey(0.4F));
  for (int kind = 0; kind < 5; ++kind)
    EXPECT_EQ(std::count(overlay.row(0), overlay.row(0) + 5, overlay(kind, 0)), 1);
  EXPECT_EQ(overlay(5, 0), overlay(0, 0));  // A newer server's kind.
  EXPECT_EQ(overlay(50, 32), overlay(20, 55));
}

TEST(FreeSpace, IsDrawnFromAboveWithTheLeftOnTheLeft) {
  using enum FreeSpace::End;
  const FreeSpace space = {-0.6, 0.6, 1, {2, 4, 3}, {kDrop, kUnknown, kObstacle}};
  const Raster<Rgb> plan = RenderFreeSpace(space, 200);
  const auto at = [&](double angle, double range) {
    const double pixels = range * 47.5;  // The outer ring, at 4 m, is at 95% of the height.
    return plan(static_cast<int>(plan.width() / 2.0 - pixels * std::sin(angle)),
                static_cast<int>(200 - pixels * std::cos(angle)));
  };
  EXPECT_EQ(at(-0.8, 2.03), KindColor(Kind::kDrop));
  EXPECT_EQ(at(0.6, 3.03), KindColor(Kind::kObstacle));
  EXPECT_GT(at(0.6, 2.5).green, at(-0.8, 2.5).green + 50);
  EXPECT_EQ(at(0, 0.5), at(-0.8, 2.5));  // Under the view, as behind the drop.
}

TEST(FreeSpace, SaysHowTheWayAheadEnds) {
  using enum FreeSpace::End;
  EXPECT_EQ(WayAhead({-0.1, 0.1, 1, {9, 4}, {kUnknown, kDrop}}),
            "the way ahead is free for 4.00 m, up to a drop");
  EXPECT_EQ(WayAhead({0, 0.1, 1, {9}, {kUnknown}}),
            "the way ahead is free for 9.00 m, and then unknown");
  EXPECT_EQ(WayAhead({0, 0.1, 1, {0}, {kUnknown}}), "the way ahead is unknown");
  EXPECT_EQ(WayAhead({}), "the way ahead is not in view");
}

TEST(Overlay, StretchesADeepImage) {
  Result result = ThingOnFloor();
  result.kinds = {};
  Image image = Grey(0);
  image.bit_depth = 16;
  std::fill_n(image.channels[0].row(80), 20 * kSide, 1.0F / 16);
  EXPECT_GT(RenderOverlay(result, image)(10, 90).red, 200);
}

TEST(Overlay, GivesEachNumberItsOwnBadge) {
  Result result = ThingOnFloor();
  std::set<std::vector<bool>> pictures;
  for (int number = 0; number < 30; ++number) {
    result.objects[0].track_id = number;
    const Raster<Rgb> overlay = RenderOverlay(result, Grey(0.5));
    std::vector<bool> inked;  // The colour differs with the number anyway.
    for (const Rgb pixel : overlay.values()) inked.push_back(pixel == kInkColor);
    pictures.insert(inked);
  }
  EXPECT_EQ(pictures.size(), 30);
}

TEST(ObjectsPng, HoldsTheIdsUnlessThePresetFindsNone) {
  const test::ScratchDir dir;
  Result result = ThingOnFloor();
  Ok(WriteResult(dir.path(), result));
  const Image ids = Ok(LoadImage(dir / "objects.png"));
  EXPECT_EQ(ids.channels[0](29, 40), 0);
  EXPECT_EQ(ids.channels[0](30, 40), 1.0F / 65535);
  result.summary.options.preset = Preset::kPaper;
  Ok(WriteResult(dir.path(), result));
  EXPECT_FALSE(std::filesystem::exists(dir / "objects.png"));
}

TEST(Only, DecodesNoImageThatNoFileShows) {
  const test::ScratchDir dir;
  const FileChoice choice = {.only = {"depth.pfm"}, .picture = [] {
                               ADD_FAILURE();
                               return Grey(0);
                             }};
  Ok(WriteResult(dir.path(), ThingOnFloor(), choice));
  EXPECT_THAT(FileList::Read(dir.path()).files,
              ElementsAre(testing::Key("depth.pfm"), testing::Key("regions.json")));
  EXPECT_EQ(SourcesOf({.calibrated = true}, choice), kFromDepth);
  EXPECT_EQ(SourcesOf({}, {.only = {"kinds.png"}}), kFromKinds);
}

struct Vertex {
  float x, y, z;
  Rgb color;
  int32_t region, surface, object;
};

struct Shown {
  double area = 0;  // In the image. It is negative for triangles that face away.
  double farthest = 0;
  Vertex vertex;
};

// By region.
std::map<int, Shown> ReadMesh(const Result& result) {
  const std::string ply = Ok(MeshPly(result, Grey(0.4F)));
  std::vector<Vertex> vertices(std::stoi(ply.substr(ply.find("element vertex ") + 15)));
  size_t at = ply.find("end_header\n") + 11;
  for (Vertex& vertex : vertices) {
    const auto read = [&](auto&... fields) {
      ((std::memcpy(&fields, &ply.at(at), sizeof(fields)), at += sizeof(fields)), ...);
    };
    read(vertex.x, vertex.y, vertex.z, vertex.color, vertex.region, vertex.surface, vertex.object);
  }
  std::map<int, Shown> regions;
  for (std::array<int32_t, 3> face = {}; at < ply.size(); at += 1 + sizeof(face)) {
    std::memcpy(face.data(), &ply.at(at + 1), sizeof(face));
    Shown& shown = regions[vertices.at(face[0]).region];
    for (int i = 0; i < 3; ++i) {
      const Vertex a = vertices.at(face[i]);
      const Vertex b = vertices.at(face[(i + 1) % 3]);
      shown.area += 100.0 * 100 * (double{b.x} * a.y - double{a.x} * b.y) / a.z / b.z / 2;
      shown.farthest = std::max(shown.farthest, double{a.z});
      shown.vertex = a;
    }
  }
  return regions;
}

TEST(Mesh, HasEachRegionInItsPlaneWithItsHolesAndShortOfInfinity) {
  std::map<int, Shown> mesh = ReadMesh(ThingOnFloor());
  EXPECT_NEAR(mesh[0].area, 80 * kSide - 1200, 110);
  EXPECT_NEAR(mesh[0].farthest, 9.5, 0.51);
  EXPECT_NEAR(mesh[1].area, 1200, 5);
  const Vertex floor = mesh[0].vertex;
  const Vertex thing = mesh[1].vertex;
  EXPECT_NEAR(floor.y, 1, 1e-5);
  EXPECT_NEAR(thing.z, 1, 1e-5);
  EXPECT_TRUE(thing.color.red == 102 && thing.surface == -1 && thing.object == 1);
  EXPECT_TRUE(floor.surface == 0 && floor.object == 0);
}

TEST(Mesh, KeepsToTheLimits) {
  Result result = ThingOnFloor();
  result.summary.options.max_depth = 4;
  EXPECT_THAT(ReadMesh(result)[0].farthest, testing::AllOf(testing::Gt(3.8), testing::Le(4)));
  result.summary.options.min_confidence = 0.7;
  EXPECT_THAT(ReadMesh(result), ElementsAre(Key(0)));
  result.summary.options.min_confidence.reset();
  result.regions[0].confidence = 0.4;
  EXPECT_THAT(ReadMesh(result), ElementsAre(Key(1)));
  result.summary.options.max_depth = 0.5;
  EXPECT_TRUE(ReadMesh(result).empty());
}

TEST(Mesh, BearsHolesThatTouchAndLineUp) {
  for (unsigned seed = 0; seed < 12; ++seed) {
    Result result = ThingOnFloor();
    std::mt19937 random(seed);
    const int cell = 1 + static_cast<int>(seed % 4);
    for (int hole = 0; hole < 600 / (cell * cell); ++hole) {
      const int x = cell * static_cast<int>(random() % (kSide / cell));
      const int y = cell * static_cast<int>(random() % (kSide / cell));
      for (int i = 0; i < cell; ++i) std::fill_n(&result.depth(x, y + i), cell, NAN);
    }
    EXPECT_NEAR(ReadMesh(result)[0].area, 0.94 * 6800, 300) << seed;
  }
}

TEST(TrackRows, CountFramesAndPixelsFromOne) {
  EXPECT_EQ(TrackRows(0, {{.id = 1, .box = {0, 5, 20, 30}, .confidence = 0.5, .track_id = 7}}),
            "1,7,1,6,20,30,0.500,-1,-1,-1\n");
}

TEST(ResultFolder, AGrowingFileIsListedAndWholeAtEveryLength) {
  const test::ScratchDir dir;
  const InputSet inputs;
  ResultFolder folder(dir.path(), inputs);
  std::string all;
  for (const std::string part : {"", "one\n", "", "two\n"}) {
    ASSERT_TRUE(folder.Append("a", part).ok());
    EXPECT_EQ(ReadPlainFile(dir / "a"), all += part);
    EXPECT_TRUE(FileList::Read(dir.path()).Holds(dir.path(), "a"));
  }
  absl::Status status;
  {
    const test::FileSizeLimit limit(100);
    status = folder.Append("a", std::string(200, 'x'));
  }
  EXPECT_FALSE(status.ok());
  EXPECT_EQ(ReadPlainFile(dir / "a"), all);
  EXPECT_TRUE(FileList::Read(dir.path()).Holds(dir.path(), "a"));

  dir.Write("b", "mine");
  EXPECT_FALSE(folder.Append("b", "x").ok());
  EXPECT_EQ(ReadPlainFile(dir / "b"), "mine");
  EXPECT_FALSE(FileList::Read(dir.path()).Holds(dir.path(), "b"));
}

}  // namespace
}  // namespace facet
