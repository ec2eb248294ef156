#include "core/pipeline/step.h"

#include <utility>
#include <variant>

#include "core/base/status.h"
#include "core/matching/projection.h"
#include "core/pipeline/build_result.h"
#include "core/pipeline/looks.h"
#include "core/pipeline/presets.h"
#include "core/pipeline/rate.h"
#include "core/regions/merge.h"

namespace facet {
namespace {

class Step {
 public:
  Step(const Plan& plan, const Views& views, ClipState& clip, Context& context)
      : plan_(plan), views_(views), clip_(clip), context_(context) {}

  // The pipeline. All of it is on the working grid, but for the inspection and the last stage.
  absl::StatusOr<Result> Run() {
    // Frames, evidence, and what the step before expects. Flow starts its search from that.
    ImagePair pair = EnterGrid();
    const auto* affine = std::get_if<AffineMethod>(&plan_.method);
    const std::optional<WorkingFrame> earlier = plan_.in_clip ? NoteFrame(pair) : std::nullopt;
    Inspection first_look;
    std::optional<Evidence> evidence;
    context_.SideBySide(
        [&] {
          first_look = InspectViews(views_, pair, plan_, context_);
          if (first_look.vertical_offset)
            pair.vertical_offset = grid_.EnterVerticalOffset(*first_look.vertical_offset);
          if (affine != nullptr && !is_flow()) evidence = affine->Match(pair, context_);
          if (plan_.in_clip) context_.BeginStage("motion", 0.05);
        },
        [&] { Foresee(earlier, affine != nullptr ? affine->flow : kClipMatching); });
    if (affine != nullptr && is_flow()) evidence = affine->Match(pair, context_);

    // The partition that explains it.
    Estimate estimate = std::visit(
        [&](const auto& method) { return EstimateBy(method, pair, evidence); }, plan_.method);

    // Confidence.
    context_.BeginStage("describe", 1);
    FACET_ASSIGN_OR_RETURN(Inspection inspection, ReviewViews(std::move(first_look), views_,
                                                              estimate, grid_, plan_, context_));
    Ratings ratings = Rate(pair, plan_, estimate, inspection, context_);
    const auto partition =
        std::make_shared<const RatedPartition>(Describe(estimate, std::move(ratings.confidence)));

    // The scene and its tracks. Meanwhile the regions go back to the full size.
    if (plan_.has_objects()) context_.BeginStage("objects", 1);
    ResultBuilder result(plan_, views_, grid_, *partition);
    StepScene scene;
    context_.SideBySide(
        [&] {
          scene = FindScene(partition,
                            {*partition, estimate.matches, ratings.occlusion, pair.first.image()},
                            pair, inspection);
        },
        [&] { result.AddRegions(estimate, ratings.occlusion, context_); });
    return result.Finish(std::move(scene), std::move(inspection.warnings),
                         clip_.region_tracks.next_id, context_);
  }

 private:
  bool is_flow() const { return plan_.problem == Problem::kFlow; }

  WorkingFrame FrameOf(const SharedImage& image, bool lasting) const {
    if (is_flow() && clip_.frame && clip_.source.lock() == image) return *clip_.frame;
    return WorkingFrame(
        grid_.IsIdentity() ? image : std::make_shared<const Image>(grid_.Enter(*image, context_)),
        lasting);
  }

  ImagePair EnterGrid() {
    const Field& initial = views_.initial();
    Raster<uint8_t> confidence = *views_.initial_confidence;
    if (!initial.empty() && (plan_.reverse || !grid_.IsIdentity()))
      initial_ =
          grid_.Enter(plan_.reverse ? Reversed(initial, context_, &confidence) : initial, context_);
    return {
        .problem = plan_.problem,
        .first = FrameOf(views_.ready[views_.own], /*lasting=*/false),
        .second = FrameOf(views_.ready[1 - views_.own], /*lasting=*/plan_.in_clip && is_flow()),
        .initial = initial_.empty() ? initial : initial_,
        .past = foresight_.past,
        .range = grid_.Enter(plan_.range),
        .initial_confidence = confidence.empty() ? confidence : grid_.Enter(confidence, context_),
        .rig = clip_.rig};
  }

  // Compares the clip's newest frame with the one before, which it returns.
  std::optional<WorkingFrame> NoteFrame(const ImagePair& pair) {
    const WorkingFrame later =
        is_flow() ? pair.second
                  : WorkingFrame(std::make_shared<const Image>(Image{{pair.first.grey(context_)}}),
                                 /*lasting=*/true);
    std::optional<WorkingFrame> earlier = std::exchange(clip_.frame, later);
    if (is_flow()) earlier = pair.first;
    clip_.source = views_.ready[1];

    const std::optional<double> now = clip_.clock.now();
    interval_ = {.steps = clip_.repeats.run() + 1};
    if (now && clip_.new_frame_time) interval_.seconds = *now - *clip_.new_frame_time;
    repeated_ =
        earlier && clip_.repeats.Observe(earlier->grey(context_), later.grey(context_), context_);
    if (clip_.repeats.run() > 0) {
      interval_.steps = 0;
    } else {
      clip_.new_frame_time = now;
    }
    return earlier;
  }

  // Carries the last regions into this step's pixels. It shares no frame with the matcher.
  void Foresee(const std::optional<WorkingFrame>& earlier, const FlowTuning& tuning) {
    if (!clip_.partition || !earlier) return;
    if (is_flow()) {
      foresight_.past = CarryForward(*clip_.partition, context_);
      return;
    }
    const WorkingFrame& later = clip_.frame.value();
    foresight_ = clip_.stereo.Foresee(*clip_.partition, *earlier, later, tuning, context_);
    // Flow inspects its two frames anyway. Here that is worth its time only once no motion fits.
    if (foresight_.lost &&
        Inspect({Problem::kFlow, earlier->image(), later.image()}, context_).unrelated) {
      foresight_.past = {};
      clip_.stereo.Forget();
    }
    later.Shed();
  }

  Estimate EstimateBy(const AffineMethod& method, const ImagePair& pair,
                      std::optional<Evidence>& found) {
    Evidence evidence = std::exchange(found, {}).value();
    TakeMoreLooks(plan_, pair, limits_.min_area, evidence, context_);
    clip_.rig = {evidence.range, evidence.rows};
    context_.BeginStage("partition", 0.97);
    if (limits_.max_count == 1 || limits_.max_count == RegionLimits().max_count)
      return method.Divide(pair, std::move(evidence), limits_, nullptr, /*draft=*/false, context_);

    // Under a limit on the count, a draft without it finds the things that keep their regions.
    Estimate draft =
        method.Divide(pair, evidence, {limits_.min_area}, nullptr, /*draft=*/true, context_);
    Ratings ratings = Rate(pair, plan_, draft, {}, context_);
    const RatedPartition free =
        DescribeRegions(std::move(draft.partition), std::move(ratings.confidence), context_);
    const Raster<int32_t> things =
        SceneOf({free, draft.matches, ratings.occlusion, pair.first.image()}, pair,
                /*in_clip=*/false)
            .ObjectOfEachPixel(free);
    return method.Divide(pair, std::move(evidence), limits_, &things, /*draft=*/false, context_);
  }

  // The paper's methods, which match in their own way.
  Estimate EstimateBy(const auto& method, const ImagePair& pair,
                      std::optional<Evidence>& /*none*/) {
    return method.Run(pair, limits_, context_);
  }

  RatedPartition Describe(Estimate& estimate, Raster<uint8_t> confidence) const {
    // On another grid, the full size starts from the partition as it is.
    Partition partition = grid_.IsIdentity() ? std::move(estimate.partition) : estimate.partition;
    Conform(grid_.EnterMask(views_.upright[views_.own]->mask, context_), limits_, plan_.constant,
            partition, context_);
    return DescribeRegions(std::move(partition), std::move(confidence), context_);
  }

  StereoSceneSettings StereoSettings() const {
    StereoSceneSettings settings = {.constant = plan_.constant,
                                    .up = plan_.request.up,
                                    .step_height = plan_.request.step_height,
                                    .clearance = plan_.request.clearance,
                                    .camera_height = plan_.request.camera_height};
    if (views_.calibration) settings.camera = grid_.Enter(views_.calibration->rectified);
    if (settings.up && grid_.mirrored()) settings.up->front() *= -1;
    return settings;
  }

  FoundScene SceneOf(const StereoSight& sight, const ImagePair& pair, bool in_clip) {
    if (is_flow()) {
      const FlowFrames frames = {pair.first.image(), *views_.ready[views_.own],
                                 *views_.ready[1 - views_.own], grid_, plan_.scale};
      return FindFlowScene(sight.partition, frames, in_clip ? &clip_.flow : nullptr, context_);
    }
    if (plan_.watch_sight) plan_.watch_sight(sight, StereoSettings());
    StereoHistory none;
    return in_clip
               ? clip_.stereo.FindScene(sight, foresight_, overlaps_, StereoSettings(), context_)
               : FindStereoScene(sight, StereoSettings(), none, context_);
  }

  StepScene FindScene(const std::shared_ptr<const RatedPartition>& partition,
                      const StereoSight& sight, const ImagePair& pair,
                      const Inspection& inspection) {
    // Across a cut the flow is chance, and swapped views turn the scene inside out.
    const bool cut = is_flow() && inspection.unrelated;
    overlaps_ = FindOverlaps(foresight_.past.regions.labels, partition->labels, context_);
    StepScene step;
    if (plan_.has_objects() && !cut && !inspection.swapped)
      step.scene = SceneOf(sight, pair, plan_.in_clip);
    if (!plan_.in_clip) return step;

    step.repeated = repeated_;
    if (!is_flow())
      step.motion =
          clip_.stereo.Follow(clip_.partition.get(), *partition, pair.first.image(), foresight_,
                              overlaps_, StereoSettings(), interval_, step.scene, context_);
    RegionTracks tracks = FollowRegions(clip_.region_tracks, overlaps_, partition->size());
    step.region_tracks = tracks.ids;
    // The flow into a repeated frame is one region, which must not end the tracks of all others.
    if (is_flow() && repeated_ && clip_.partition) {
      clip_.region_tracks.next_id = tracks.next_id;
      return step;
    }
    clip_.region_tracks = std::move(tracks);
    clip_.partition = cut ? nullptr : partition;
    if (cut) {
      clip_.flow.tracker.EndAll();
      clip_.flow.colors = {};
    }
    return step;
  }

  const Plan& plan_;
  const Views& views_;
  ClipState& clip_;
  Context& context_;
  const WorkingGrid grid_{views_.raw[0]->width(), views_.raw[0]->height(), plan_.scale,
                          plan_.reverse && !is_flow()};
  const RegionLimits limits_ = grid_.Enter(plan_.limits);
  Field initial_;  // On the grid, if that changes it.
  Foresight foresight_;
  std::vector<Overlap> overlaps_;  // Of its regions with this step's.
  Interval interval_;
  bool repeated_ = false;
};

}  // namespace

absl::StatusOr<Result> RunStep(const Plan& plan, const StepInputs& inputs, ClipState& clip,
                               Context& context) {
  FACET_ASSIGN_OR_RETURN(const Views views, Views::Of(inputs, plan, clip.maps, context));
  return Step(plan, views, clip, context).Run();
}

}  // namespace facet
