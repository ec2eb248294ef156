// Fits the judges of the stereo scene to rendered worlds and to real drives, and writes their
// weights.

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "bench/support/drives.h"
#include "bench/support/logistic.h"
#include "bench/support/program.h"
#include "core/base/random.h"
#include "core/matching/working_grid.h"
#include "core/pipeline/run_solve.h"
#include "core/scene/stereo_scene.h"
#include "facet/io.h"
#include "tests/worlds/random_world.h"

namespace facet::bench {
namespace {

namespace fs = std::filesystem;

// To call an obstacle ground is so many times the worse mistake.
constexpr double kCaution = 2;

// A solved pair, and what is known of its truth. All is on the working grid; unknown rasters are
// empty.
struct Case {
  StereoSight sight() const { return {partition, matches, occlusion, image}; }

  RatedPartition partition;
  Matches matches;
  Raster<uint8_t> occlusion;
  Image image;
  StereoSceneSettings settings;

  bool real = false;
  Field disparity;
  Raster<uint8_t> kinds;
  Raster<int32_t> things;  // Negative for none, and for one without a label.
  std::vector<bool> walls;
  std::optional<AffineModel> ground;  // Its disparity, where there is one and `kinds` are known.
};

Case Solved(const Inputs& inputs, Preset preset) {
  Case solved;
  Plan plan = MakePlan(Problem::kDisparity, {.preset = preset});
  plan.watch_sight = [&](const StereoSight& sight, const StereoSceneSettings& settings) {
    solved = {sight.partition, sight.matches, sight.occlusion, sight.image, settings};
  };
  // Views that seem swapped are refused, and then leave the case empty.
  RunSolve(plan, inputs, {.threads = 1}).IgnoreError();
  return solved;
}

WorkingGrid GridOf(const Case& solved, const Image& image) {
  return {image.width(), image.height(), 1.0 * solved.partition.width() / image.width(), false};
}

AffineModel DisparityOf(const Plane& plane, const StereoCamera& camera) {
  const auto [x, y, z] = plane.normal;
  const double unit = camera.fx * camera.baseline / plane.distance;
  return {unit * (z - x * camera.cx / camera.fx - y * camera.cy / camera.fy), unit * x / camera.fx,
          unit * y / camera.fy};
}

Case RenderedCase(uint64_t seed, Context& context) {
  const RandomWorld random = MakeRandomWorld(seed);
  const Inputs inputs = random.Shoot(0);
  Case solved = Solved(inputs, kPresets[seed % 2]);
  if (solved.partition.regions.empty()) return solved;
  WorldTruth truth = TruthOf(random.world, 0);
  const WorkingGrid grid = GridOf(solved, inputs.first);
  solved.disparity = grid.Enter(Field{{std::move(truth.disparity)}}, context);
  solved.kinds = grid.Enter(truth.kinds, context);
  solved.things = grid.Enter(truth.things, context);
  solved.walls = truth.walls;
  if (truth.ground) solved.ground = DisparityOf(*truth.ground, solved.settings.camera.value());
  if (seed % 5 == 0) solved.settings.camera.reset();
  return solved;
}

// A pixel is of a labelled thing if it lies in its box in the image, and nearly so in space.
void PaintLabels(const std::vector<Label>& labels, const Image& image, Case& solved) {
  const Partition& partition = solved.partition;
  const StereoCamera camera = solved.settings.camera.value();
  const double scale = 1.0 * partition.width() / image.width();
  solved.things = {partition.width(), partition.height(), -1};
  for (const auto& [track, left, top, right, bottom, width, length, x, z, turn, speed] : labels) {
    if (track < 0) continue;
    for (int v = static_cast<int>(top * scale);
         v <= std::min<int>(bottom * scale, partition.height() - 1); ++v) {
      for (int u = static_cast<int>(left * scale);
           u <= std::min<int>(right * scale, partition.width() - 1); ++u) {
        const double depth =
            camera.fx * camera.baseline / partition.models[partition.labels(u, v)][0].At(u, v);
        const double aside = depth * (u - camera.cx) / camera.fx - x;
        const double slack = 0.3 + 0.03 * z;
        if (std::abs(aside * std::cos(turn) - (depth - z) * std::sin(turn)) < length / 2 + slack &&
            std::abs(aside * std::sin(turn) + (depth - z) * std::cos(turn)) < width / 2 + slack)
          solved.things(u, v) = static_cast<int32_t>(solved.walls.size());
      }
    }
    solved.walls.push_back(false);
  }
}

Case DriveCase(const fs::path& lidar, Preset preset) {
  const fs::path drive = lidar.parent_path().parent_path();
  const std::string name = lidar.stem().string() + ".jpg";
  const Inputs inputs = FrameOf(drive, name);
  Case solved = Solved(inputs, preset);
  solved.real = true;
  solved.ground = DisparityOf({{0, 1, 0}, 1.65}, solved.settings.camera.value());
  solved.kinds = {solved.partition.width(), solved.partition.height(), 0};
  const WorkingGrid grid = GridOf(solved, inputs.first);
  const Raster<float> marks = OrThrow(LoadImage(lidar)).channels[0];
  for (int y = 0; y < marks.height(); ++y) {
    for (int x = 0; x < marks.width(); ++x) {
      if (marks(x, y) > 0)
        solved.kinds[grid.IndexOf(x, y)] = static_cast<uint8_t>(std::lround(255 * marks(x, y)));
    }
  }
  PaintLabels(LabelsOf(drive, std::stoi(name)), inputs.first, solved);
  return solved;
}

Case SuiteCase(const fs::path& data, const std::string& name, Preset preset, Context& context) {
  const ScenePair scene = OrThrow(LoadScene(data, name));
  Case solved = Solved(scene.inputs, preset);
  solved.real = true;
  solved.disparity = GridOf(solved, scene.inputs.first).Enter(scene.truth, context);
  return solved;
}

std::vector<Case> Collect(const fs::path& data, int worlds) {
  std::vector<std::function<Case(Context&)>> makers(worlds);
  for (int seed = 0; seed < worlds; ++seed)
    makers[seed] = [seed](Context& context) { return RenderedCase(seed, context); };
  std::vector<fs::path> scans;
  for (const auto& entry : fs::recursive_directory_iterator(data / "streets")) {
    if (entry.path().extension() == ".png" &&
        entry.path().parent_path().parent_path().filename() != kHeldOutDrive)
      scans.push_back(entry.path());
  }
  std::ranges::sort(scans);
  for (const Preset preset : kPresets) {
    for (const fs::path& scan : scans)
      makers.emplace_back([=](Context&) { return DriveCase(scan, preset); });
  }
  for (const char* suite : {"stereo-middlebury", "stereo-eth3d", "stereo-kitti"}) {
    for (size_t i = 0; const std::string& name : OrThrow(SuiteNamed(suite).ScenesIn(data))) {
      if (IsHeldOut(i++)) continue;
      for (const Preset preset : {kPresets[0], kPresets[1]})
        makers.emplace_back(
            [=](Context& context) { return SuiteCase(data, name, preset, context); });
    }
  }
  std::vector<Case> cases(makers.size());
  Context threads;
  threads.ParallelFor(static_cast<int>(cases.size()), [&](int i) {
    Context context({.threads = 1});
    cases[i] = makers[i](context);
  });
  std::erase_if(cases, [](const Case& one) { return one.partition.regions.empty(); });
  return cases;
}

// The stages of one case, as far as the judges that have been fitted take them.
class Lesson {
 public:
  Lesson(const Case& solved, const SceneJudges& judges) : case_(solved), judges_(judges) {
    if (solved.ground) {
      AffineModel parallax = *solved.ground;
      parallax.offset += relief_.camera.disparity_offset;
      truth_ = relief_.PlaneWith(parallax);
    }
  }

  // The candidates compete, so each wrong one has only to lose to the right one. To have no level
  // is a candidate whose terms are all 0.
  std::vector<Sample> Levels() {
    std::vector<Sample> samples;
    // A drive's frames are much alike, and a real wall that faces the camera is rare.
    const double real_weight = case_.kinds.empty() ? 8 : 0.3;
    const double weight = case_.real ? real_weight : 1;
    std::optional<Sample> right;
    for (const auto& [plane, cues] : LevelCandidates(relief_, std::nullopt, context_)) {
      // The suites' levels are not known, but none of their cameras looks straight down.
      if (case_.kinds.empty() && plane.normal[2] < 0.9) continue;
      Sample sample = SampleOf(cues, false, weight);
      if (!truth_ || !AreOneLevel(plane, *truth_)) {
        samples.push_back(std::move(sample));
      } else if (!right) {
        right = std::move(sample);
      }
    }
    if (!right) return samples;
    for (Sample& wrong : samples)
      std::ranges::transform(wrong.cues, right->cues, wrong.cues.begin(), std::minus());
    samples.push_back({right->cues, true, right->weight});
    return samples;
  }

  std::vector<Sample> Pixels() {
    std::vector<Sample> samples;
    const auto see = [&](int x, int y, const GroundJudge::Cues& cues) {
      const auto kind = static_cast<Kind>(case_.kinds(x, y));
      const bool ground = kind == Kind::kGround;
      // Ground is plentiful, so a little of it stands for the rest.
      const double stands_for = ground ? 3 : 1;
      if (kind != Kind::kUnknown && Draws(x, y, (case_.real ? 0.06 : 0.006) / stands_for))
        samples.push_back(SampleOf(cues, ground, ground ? stands_for : kCaution));
    };
    if (!case_.kinds.empty()) Label({see, [](auto&&...) {}});
    return samples;
  }

  std::vector<Sample> Matches() {
    std::vector<Sample> samples;
    const auto see = [&](int x, int y, const MatchJudge::Cues& cues) {
      const float truth = case_.disparity[0](x, y);
      if (std::isfinite(truth) && Draws(x, y, case_.real ? 0.3 : 0.1))
        samples.push_back(SampleOf(
            cues, std::abs(case_.matches.field[0](x, y) - truth) < std::max(1.F, 0.1F * truth)));
    };
    if (!case_.disparity.empty()) Label({[](auto&&...) {}, see});
    return samples;
  }

  // The joins are those of the truth, or else those of the judge so far, with its mistakes.
  std::vector<Sample> Joins(bool by_truth) {
    std::vector<Sample> samples;
    const auto join = [&](std::span<const int> one, std::span<const int> other,
                          const JoinJudge::Cues& cues) {
      const auto [a, area_a] = ThingOf(one);
      const auto [b, area_b] = ThingOf(other);
      if (a < 0 && b < 0) return by_truth ? -1.F : judges_.join(cues);
      const double larger = a < 0 ? area_b : b < 0 ? area_a : std::max(area_a, area_b);
      const double weight = (case_.real ? 2 : 1) * std::sqrt(std::min(area_a, area_b) / larger);
      samples.push_back(SampleOf(cues, a == b, weight + 0.05));
      return !by_truth ? judges_.join(cues) : a == b ? 1 + cues[3] : -1.F;
    };
    Group({join, [](auto&&...) {}});
    return samples;
  }

  std::vector<Sample> Walls() {
    std::vector<Sample> samples;
    const auto wall = [&](std::span<const int> regions, const WallJudge::Cues& cues) {
      if (const auto [thing, area] = ThingOf(regions); thing >= 0)
        samples.push_back(SampleOf(cues, case_.walls[thing], std::sqrt(area / relief_.area)));
    };
    Group({[&](auto, auto, const JoinJudge::Cues& cues) { return judges_.join(cues); }, wall});
    return samples;
  }

 private:
  bool Draws(int x, int y, double share) const {
    return RandomFraction(relief_.patches.size(), uint64_t{1} * y << 16 | x) < share;
  }

  // Nothing if the level is found wrong, since the later stages could not mend that.
  std::optional<Kinds> Label(const KindWatcher& watcher) {
    const std::optional<Level> level =
        FindLevel(relief_, std::nullopt, std::nullopt, judges_.level, context_);
    if (!case_.kinds.empty() &&
        (level && truth_ ? !AreOneLevel(level->plane, *truth_) : level || truth_))
      return std::nullopt;
    terrain_.emplace(relief_, level ? std::optional(level->plane) : std::nullopt, Vector3::UnitY(),
                     Headroom());
    return FindKinds({relief_, case_.matches, case_.occlusion, case_.image}, *terrain_, judges_,
                     context_, &watcher);
  }

  void Group(const Examiner& examiner) {
    if (case_.things.empty()) return;
    const std::optional<Kinds> kinds = Label({[](auto&&...) {}, [](auto&&...) {}});
    if (!kinds) return;
    areas_.resize(relief_.patches.size());
    for (size_t i = 0; i < case_.things.size(); ++i)
      ++areas_[case_.partition.labels[i]][case_.things[i]];
    FindThings(*kinds, relief_, terrain_.value(), case_.image, {}, judges_, context_, &examiner);
  }

  // The thing that most of these regions show, and their area.
  std::pair<int32_t, double> ThingOf(std::span<const int> regions) const {
    std::map<int32_t, double> areas;
    double sum = 0;
    for (const int id : regions) {
      sum += relief_.patches[id].area;
      for (const auto& [thing, area] : areas_[id]) areas[thing] += area;
    }
    return {
        std::ranges::max_element(areas, {}, [](const auto& entry) { return entry.second; })->first,
        sum};
  }

  const Case& case_;
  const SceneJudges& judges_;
  Context context_{{.threads = 1}};
  const Relief relief_{case_.partition, case_.settings.camera, false, context_};
  std::optional<Plane> truth_;
  std::optional<Terrain> terrain_;
  std::vector<std::map<int32_t, double>> areas_;  // Of each region, by thing.
};

void Run(const fs::path& data, int worlds, const fs::path& output) {
  const std::vector<Case> cases = Collect(data, worlds);
  SceneJudges judges = {};
  PrintHeader("The fit of the scene", {"Judge", "Samples", "Loss"});
  const auto teach = [&](const char* name, auto& judge, const auto& ask,
                         std::vector<Sample> samples = {}) {
    const auto learn = [&](int i) { return std::invoke(ask, Lesson(cases[i], judges)); };
    std::ranges::move(Gather(cases.size(), learn), std::back_inserter(samples));
    const Fit fit = FitLogistic(samples, /*caution=*/3e-5);
    std::ranges::copy(fit.weights, judge.weights.begin());
    PrintRow({name, absl::StrCat(samples.size()), Fixed(fit.loss, 3)});
    return samples;
  };
  teach("level", judges.level, &Lesson::Levels);
  teach("ground", judges.ground, &Lesson::Pixels);
  teach("match", judges.match, &Lesson::Matches);
  std::vector<Sample> joins;
  for (const bool by_truth : {true, false, false})
    joins = teach(
        "join", judges.join, [&](Lesson&& lesson) { return lesson.Joins(by_truth); },
        std::move(joins));
  teach("wall", judges.wall, &Lesson::Walls);

  std::string table;
  const auto list = [&](const char* name, std::span<const float> weights) {
    absl::StrAppend(&table, "  .", name, " = {", ListOf(weights), "},\n");
  };
  list("level", judges.level.weights);
  list("ground", judges.ground.weights);
  list("match", judges.match.weights);
  list("join", judges.join.weights);
  list("wall", judges.wall.weights);
  SaveWeights(output, "scene", "core/scene/judge.h", "const SceneJudges kSceneJudges", table);
}

}  // namespace
}  // namespace facet::bench

int main(int argc, char** argv) {
  return facet::bench::RunSceneFit("Fits the judges of the stereo scene.", "--worlds", 1200,
                                   facet::bench::Run, argc, argv);
}
