// Flow along a clip, through the public API.

#include "facet/sequence.h"

#include <algorithm>
#include <set>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "core/eval/measures.h"
#include "facet/io.h"
#include "gtest/gtest.h"
#include "tests/support/data.h"
#include "tests/support/map_measures.h"
#include "tests/support/scenes.h"
#include "tests/support/status.h"

namespace facet {
namespace {

using test::Ok;

// A disc that crosses a drifting wall.
Scene DiscScene(uint64_t seed) {
  return {200,
          140,
          {{.texture = {.seed = seed}, .motion = {{{-1}, {0.5}}}},
           {.shape = Shape::Ellipse({50, 70}, 28, 28),
            .texture = {.seed = seed + 1, .color = {0.7F, 0.4F, 0.3F}},
            .motion = {{{9}, {1}}}}}};
}

std::vector<Image> FramesOf(const Scene& scene, int count) {
  std::vector<Image> frames(count);
  for (int time = 0; time < count; ++time) frames[time] = RenderFlow(scene, time).first;
  return frames;
}

std::vector<Result> StepsOf(const std::vector<Image>& frames, const Options& options = {},
                            int threads = 2) {
  FlowSequence sequence(options);
  std::vector<Result> steps;
  for (const Image& frame : frames) {
    if (auto step = Ok(sequence.Add(frame, {.threads = threads})))
      steps.push_back(*std::move(step));
  }
  return steps;
}

int64_t TrackAt(const Result& step, int x, int y) {
  return step.regions[step.labels(x, y)].track_id.value_or(-1);
}

TEST(FlowSequence, GivesAStepTheTimeOfItsFirstFrame) {
  const std::vector<Image> frames = FramesOf(DiscScene(1), 4);
  FlowSequence sequence({.preset = Preset::kRealtime, .fps = 4});
  EXPECT_FALSE(Ok(sequence.Add(frames[0])));
  EXPECT_EQ(Ok(sequence.AddWith({7}, frames[1])).value().time, 0);
  EXPECT_THAT(sequence.AddWith({7}, frames[2]).status(),
              test::IsError("TIME_INVALID", "must rise"));
  EXPECT_EQ(Ok(sequence.Add(frames[2])).value().time, 7);
  EXPECT_EQ(Ok(sequence.Add(frames[3])).value().time, 7.25);
}

std::set<int64_t> TracksOf(const Result& step) {
  std::set<int64_t> tracks;
  for (const Region& region : step.regions) tracks.insert(region.track_id.value_or(-1));
  return tracks;
}

TEST(FlowSequence, KeepsOneTrackOnEachSurface) {
  const std::vector<Image> frames = FramesOf(DiscScene(1), 8);
  for (const Options& options : {Options{},
                                 {.preset = Preset::kFast},
                                 {.scale = 0.5},
                                 {.preset = Preset::kPaper, .max_motion = 10}}) {
    const std::vector<Result> steps = StepsOf(frames, options);
    ASSERT_EQ(steps.size(), 7);
    EXPECT_NE(TrackAt(steps[0], 50, 70), TrackAt(steps[0], 180, 20));
    for (int time = 0; time < 7; ++time) {
      test::ExpectExactPartition(steps[time]);
      EXPECT_EQ(TracksOf(steps[time]).size(), steps[time].regions.size());
      EXPECT_EQ(TrackAt(steps[time], 50 + 9 * time, 70 + time), TrackAt(steps[0], 50, 70));
      EXPECT_EQ(TrackAt(steps[time], 180, 20), TrackAt(steps[0], 180, 20));
    }
  }
}

TEST(FlowSequence, BeginsAsTheLonePairAndIsTheSameOnAnyThreads) {
  const std::vector<Image> frames = FramesOf(DiscScene(1), 4);
  const std::vector<Result> steps = StepsOf(frames, {}, 1);
  EXPECT_TRUE(test::SameRasters(steps[0], Ok(SolveFlow({frames[0], frames[1]}))));
  const Result last = StepsOf(frames, {}, 3).back();
  EXPECT_TRUE(test::SameRasters(last, steps.back()));
  EXPECT_EQ(TracksOf(last), TracksOf(steps.back()));
}

TEST(FlowSequence, FollowsAMotionThatTurnsRound) {
  const Scene scene = DiscScene(1);
  const std::vector<Image> frames = FramesOf(scene, 3);
  const Result back = StepsOf({frames[0], frames[1], frames[2], frames[1]}).back();
  EXPECT_NEAR(back.field[0](68, 72), -9, 0.1);
  EXPECT_NEAR(back.field[0](180, 20), 1, 0.1);
}

TEST(FlowSequence, StartsAfreshAfterACut) {
  std::vector<Image> frames = FramesOf(DiscScene(1), 3);
  for (const Image& frame : FramesOf(DiscScene(5), 2)) frames.push_back(frame);
  const std::vector<Result> steps = StepsOf(frames);
  for (int i = 0; i < 4; ++i) {
    EXPECT_EQ(std::ranges::count(steps[i].summary.warnings, "NO_CORRESPONDENCE", &Warning::code),
              i == 2 ? 1 : 0);
  }
  for (int i = 0; i < 3; ++i) EXPECT_GT(*TracksOf(steps[3]).begin(), *TracksOf(steps[i]).rbegin());
  EXPECT_TRUE(test::SameRasters(steps[3], Ok(SolveFlow({frames[3], frames[4]}))));
}

TEST(FlowSequence, IsLeftAsItWasByAFailure) {
  const std::vector<Image> frames = FramesOf(DiscScene(1), 3);
  FlowSequence sequence;
  EXPECT_FALSE(sequence.Add({}).ok());
  EXPECT_FALSE(Ok(sequence.Add(frames[0])).has_value());
  Ok(sequence.Add(frames[1]));
  EXPECT_TRUE(absl::IsInvalidArgument(sequence.Add({{{30, 20, 0.F}}}).status()));
  const Control cancel = {.on_progress = [](const Progress& at) { return at.stage != "describe"; }};
  EXPECT_TRUE(absl::IsCancelled(sequence.Add(frames[2], cancel).status()));
  const Result step = Ok(sequence.Add(frames[2])).value_or(Result());
  EXPECT_TRUE(test::SameRasters(step, StepsOf(frames).back()));
  EXPECT_EQ(TracksOf(step), TracksOf(StepsOf(frames).back()));
}

TEST(FlowSequence, GivesMaskedPixelsNoTrack) {
  std::vector<Image> frames = FramesOf(DiscScene(1), 4);
  for (int time = 0; time < 4; ++time) {
    frames[time].mask = {200, 140, 255};
    for (int y = 0; y < 30; ++y) std::fill_n(&frames[time].mask(40 * time, y), 40, 0);
  }
  const std::vector<Result> steps = StepsOf(frames);
  EXPECT_EQ(steps[2].labels(100, 10), kMaskedLabel);
  EXPECT_EQ(TrackAt(steps[2], 20, 10), TrackAt(steps[0], 180, 120));
  EXPECT_NEAR(steps[2].field[0](20, 10), -1, 0.1);
}

TEST(FlowSequence, IsMoreAccurateThanTheLonePair) {
  FACET_NEEDS_DATA();
  double gain = 0;
  for (const auto& [scene, earlier] :
       {std::pair<std::string, std::string>("flow/urban2", "frame09.png"),
        {"flow/sintel-bandage1-0035", "frame34.png"},
        {"flow/sintel-cave2-0002", "frame01.png"}}) {
    const test::ScenePair pair = test::LoadScene(scene);
    const Result step = StepsOf({Ok(LoadImage(test::DataDir() / scene / "seq" / earlier)),
                                 pair.inputs.first, pair.inputs.second})
                            .back();
    const double alone = Ok(Evaluate(Ok(test::Solve(pair)).field, pair.truth)).mean_error;
    const double in_sequence = Ok(Evaluate(step.field, pair.truth)).mean_error;
    EXPECT_LT(in_sequence, 1.1 * alone) << scene;
    gain += alone - in_sequence;
  }
  EXPECT_GT(gain, 0);
}

TEST(FlowSequence, KeepsAMovingObjectInItsTracks) {
  FACET_NEEDS_DATA();
  double sum = 0;
  for (const char* name : {"davis-blackswan", "davis-camel", "davis-car-shadow"}) {
    const std::filesystem::path clip = test::DataDir() / "segments" / name;
    std::vector<Image> frames;
    for (const char* frame : {"frame1.jpg", "frame2.jpg", "frame3.jpg", "frame4.jpg"})
      frames.push_back(Ok(LoadImage(clip / frame)));
    const std::vector<Result> steps = StepsOf(frames, {.regions = 16});
    sum += Ok(TrackedObjectIou(steps[0], Ok(LoadTruthMask(clip / "mask1.png")), steps[2],
                               Ok(LoadTruthMask(clip / "mask3.png"))));
  }
  EXPECT_GE(sum / 3, 0.73);
}

TEST(FlowSequence, GoesOnAfterACallbackThatThrows) {
  const std::vector<Image> frames = FramesOf(DiscScene(1), 2);
  FlowSequence sequence;
  Ok(sequence.Add(frames[0]));
  const Control throwing = {.on_progress = [](const Progress& progress) {
    return progress.fraction < 0.5 ? true : throw std::runtime_error("the caller's own");
  }};
  EXPECT_THROW(sequence.Add(frames[1], throwing).IgnoreError(), std::runtime_error);
  EXPECT_TRUE(test::SameRasters(Ok(sequence.Add(frames[1])).value(), StepsOf(frames)[0]));
}

}  // namespace
}  // namespace facet
