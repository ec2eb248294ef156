// Fits the judge of what moves in a stereo clip to rendered clips and to real drives, and writes
// its weights.

#include <algorithm>
#include <array>
#include <cmath>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "bench/support/drives.h"
#include "bench/support/logistic.h"
#include "core/base/random.h"
#include "core/pipeline/step.h"
#include "tests/worlds/random_world.h"

namespace facet::bench {
namespace {

namespace fs = std::filesystem;

constexpr double kRates[] = {10, 60, 10, 30};
constexpr int kFrames = 8;

// Solves a clip, and keeps the cues of each object of which it is known whether it moves.
class Lesson {
 public:
  Lesson(Preset preset, double weight) : preset_(preset), weight_(weight) {}

  // `moves` gets the result and one of its objects.
  void Add(double time, const Inputs& frame, const auto& moves) {
    Plan plan = MakePlan(Problem::kDisparity, {.preset = preset_});
    plan.in_clip = true;
    OrThrow(clip_.clock.Tick(time, std::nullopt));
    Context context({.threads = 1});
    const absl::StatusOr<Result> result =
        RunStep(plan.ForSize(frame.first.width(), frame.first.height()),
                {{Borrowed(frame.first), Borrowed(frame.second)},
                 frame.initial,
                 frame.initial_confidence,
                 frame.calibration},
                clip_, context);
    if (!result.ok()) return;  // The views seem swapped.
    for (const auto& [track_id, cues] : clip_.stereo.motions()) {
      const auto object = std::ranges::find(result->objects, track_id, &Object::track_id);
      if (object == result->objects.end()) continue;
      if (const std::optional<bool> truth = moves(*result, *object))
        samples.push_back(SampleOf(cues, *truth, weight_));
    }
  }

  std::vector<Sample> samples;

 private:
  Preset preset_;
  double weight_;
  ClipState clip_;
};

// The faintest motion is too rare by chance: the camera stands, and what moves comes head-on.
void MakeHeadOn(RandomWorld& random) {
  const CameraPose pose = random.world.pose(0);
  random.world.pose = [pose](int) { return pose; };
  const double way = (0.4 + 1.2 * RandomFraction(random.seed, 0)) * random.seconds_per_frame;
  for (WorldBox& box : random.world.boxes) {
    if (box.travel(1).x == 0 && box.travel(1).z == 0) continue;
    box.travel = [way, yaw = pose.yaw](int frame) {
      return Spot{way * frame * std::sin(yaw), -way * frame * std::cos(yaw)};
    };
  }
}

std::vector<Sample> RenderedLesson(uint64_t seed) {
  RandomWorld random = MakeRandomWorld(seed, kRates[seed / 2 % 4]);
  if (seed % 5 < 2) MakeHeadOn(random);
  Lesson lesson(kPresets[seed % 2], 1);
  for (int frame = 0; frame < kFrames; ++frame) {
    const WorldTruth truth = TruthOf(random.world, frame);
    lesson.Add(frame * random.seconds_per_frame, random.Shoot(frame),
               [&](const Result& result, const Object& object) {
                 const auto velocity = TrueVelocityOf(object, result.labels, truth);
                 return velocity ? std::optional(*velocity != std::array<double, 3>{})
                                 : std::nullopt;
               });
  }
  return std::move(lesson.samples);
}

std::optional<bool> Moves(const Object& object, const std::vector<Label>& labels) {
  constexpr double kReach = 35;  // In metres. Farther things may lack a label.
  const auto& [x, y, width, height] = object.box;
  std::optional<bool> moves = false;
  for (const Label& label : labels) {
    const double share =
        std::max(0., std::min<double>(x + width, label.right) - std::max<double>(x, label.left)) *
        std::max(0., std::min<double>(y + height, label.bottom) - std::max<double>(y, label.top)) /
        width / height;
    if (share < 0.3 || label.speed < 0.7) continue;
    if (label.speed >= 1.5 &&
        std::abs(object.center.value()[2] - label.z) < label.length + 0.1 * label.z)
      return true;
    moves.reset();
  }
  return object.distance < kReach ? moves : std::nullopt;
}

// With `gaps`, every third frame is left out.
std::vector<Sample> DriveLesson(const fs::path& drive, Preset preset, bool gaps) {
  Lesson lesson(preset, gaps ? 3 : 10);
  for (int frame = 0;; ++frame) {
    const std::string name = absl::StrFormat("%06d.jpg", frame);
    if (!fs::exists(drive / "left" / name)) return std::move(lesson.samples);
    if (gaps && frame % 3 == 2) continue;
    const std::vector<Label> labels = LabelsOf(drive, frame);
    lesson.Add(frame / 10.0, FrameOf(drive, name),
               [&](const Result&, const Object& object) { return Moves(object, labels); });
  }
}

void Run(const fs::path& data, int clips, const fs::path& output) {
  std::vector<std::function<std::vector<Sample>()>> makers;
  std::vector<fs::path> drives(fs::directory_iterator(data / "streets"), {});
  std::ranges::sort(drives);
  for (const fs::path& drive : drives) {
    if (drive.filename() == kHeldOutDrive) continue;
    for (const Preset preset : kPresets) {
      for (const bool gaps : {false, true})
        makers.emplace_back([=] { return DriveLesson(drive, preset, gaps); });
    }
  }
  for (const uint64_t seed : SeedsWithMovers(0, clips))
    makers.emplace_back([=] { return RenderedLesson(seed); });
  const std::vector<Sample> samples = Gather(makers.size(), [&](int i) { return makers[i](); });

  const Fit fit = FitLogistic(samples, /*caution=*/1e-5);
  PrintHeader("The fit of what moves", {"Samples", "Movers", "Loss"});
  PrintRow({absl::StrCat(samples.size()),
            absl::StrCat(std::ranges::count(samples, true, &Sample::right)), Fixed(fit.loss, 3)});
  SaveWeights(output, "moving", "core/scene/judge.h", "const MovingJudge kMovingJudge",
              ListOf(fit.weights));
}

}  // namespace
}  // namespace facet::bench

int main(int argc, char** argv) {
  return facet::bench::RunSceneFit("Fits the judge of what moves in a stereo clip.", "--clips", 160,
                                   facet::bench::Run, argc, argv);
}
