#include "core/pipeline/stages.h"

#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "absl/strings/str_format.h"
#include "core/base/simd.h"
#include "core/geometry/calibration_doubts.h"
#include "core/geometry/depth.h"
#include "core/geometry/rectify.h"
#include "core/image/no_data.h"
#include "core/matching/confidence/region_sums.h"
#include "core/matching/inspect/field_check.h"
#include "core/matching/inspect/hole_marker.h"
#include "core/matching/inspect/inspect.h"
#include "core/matching/inspect/mosaic.h"
#include "core/pipeline/find_scene.h"
#include "core/pipeline/solve_views.h"
#include "core/regions/describe.h"
#include "core/regions/limits.h"
#include "core/regions/outline.h"
#include "core/scene/stereo_scene.h"

namespace facet {
namespace {

Warning TooManyRegions(const Partition& partition) {
  return {"TOO_MANY_REGIONS",
          absl::StrFormat("the image broke into more pieces than facet holds, so the smallest "
                          "joined their neighbours, or were left out where a mask cuts them off; "
                          "%d regions are left. Use a mask without dithering, a smoother `initial` "
                          "or a higher price for boundaries",
                          partition.size())};
}

// Takes all from the solution but its matches.
Result Describe(Solution& solution, const Plan& plan, const Raster<uint8_t>& mask,
                Context& context) {
  Conform(mask, plan.limits, plan.constant, solution.partition, context);
  if (plan.problem == Problem::kDisparity && plan.has_objects() && !plan.haste()) {
    TrimStereoObjects({plan.view(), plan.constant, plan.up}, solution.matches,
                      solution.ratings.confidence, plan.limits.min_area, solution.partition,
                      context);
  }
  if (solution.partition.overflowed)
    solution.summary.warnings.push_back(TooManyRegions(solution.partition));
  Result result = {.field = FieldOf(solution.partition, context),
                   .confidence = std::move(solution.ratings.confidence),
                   .occlusion = std::move(solution.ratings.occlusion),
                   .summary = std::move(solution.summary)};
  for (Raster<uint8_t>* rating : {&result.confidence, &result.occlusion}) {
    context.ForRows(mask, [&](int y) {
      VectorFor(0, mask.width(),
                [label = solution.partition.labels.row(y), row = rating->row(y)](int x) {
                  row[x] = Select<uint8_t>(label[x] != kMaskedLabel, row[x], 0);
                });
    });
  }
  result.regions = DescribeRegions(solution.partition, result.confidence, context);
  result.labels = std::move(solution.partition.labels);
  return result;
}

void AddGeometry(const StereoCamera& camera, View view, Result& result, Context& context) {
  result.camera = camera;
  result.depth = DepthOf(result.field[0], camera, context);
  for (Region& region : result.regions) region.plane = PlaneOf(region.model[0], camera, view);
}

std::vector<Image> RectifiedViews(const Image& left, const Image& right,
                                  const Calibration& calibration, ClipStep* clip,
                                  Context& context) {
  std::shared_ptr<const RectificationMaps> own;
  std::shared_ptr<const RectificationMaps>& maps = clip != nullptr ? clip->rig()->maps : own;
  const auto map_of = [&](View view) {
    return RectificationMap(calibration, view, left.width(), left.height(), context);
  };
  if (!maps)
    maps = std::make_shared<RectificationMaps>(
        RectificationMaps{map_of(View::kLeft), map_of(View::kRight)});
  std::vector<Image> views;
  views.push_back(Remap(left, (*maps)[0], context));
  views.push_back(Remap(right, (*maps)[1], context));
  return views;
}

void CheckRawOrder(const Inputs& inputs, const Calibration& calibration, ClipStep* clip,
                   Summary& summary, Context& context) {
  if (!AreMisaligned(summary)) return;
  const std::vector<Image> other =
      RectifiedViews(inputs.second, inputs.first, calibration, clip, context);
  const Views views(Problem::kDisparity, other[0], other[1], context);
  CheckOtherOrder({Problem::kDisparity,
                   views.first(),
                   views.second(),
                   {},
                   calibration.rectified.disparity_offset},
                  summary, context);
}

// What the inputs alone say against a solution.
void CheckSources(const Inputs& inputs, const Field& initial, const Views& views, const Plan& plan,
                  Solution& solution, Context& context) {
  std::vector<Warning>& warnings = solution.summary.warnings;
  CheckMosaic(plan.problem, inputs.first, inputs.second, warnings, context);
  CheckField(initial, views.first(), views.second(), warnings, solution.ratings.confidence,
             context);
  if (plan.has_objects()) CheckFieldRange(initial, plan.range, warnings, context);
}

void AddScene(const Plan& plan, const Views& views, ClipStep* clip, Result& result,
              Context& context) {
  const Image& own = plan.reverse ? views.second() : views.first();
  const Image& other = plan.reverse ? views.first() : views.second();
  if (clip != nullptr) {
    clip->Follow(own, other, result, context);
  } else if (plan.has_objects() && !FindSwap(result.summary)) {
    FindScene(plan, own, other, plan.view(), result, context);
  }
}

absl::StatusOr<Result> SolveInputs(const Plan& plan, const Inputs& inputs, ClipStep* clip,
                                   Context& context) {
  const int width = inputs.first.width();
  const int height = inputs.first.height();
  const std::optional<Calibration> calibration =
      plan.field_of_view ? WithFieldOfView(*inputs.calibration, *plan.field_of_view, width, height)
                         : inputs.calibration;
  const bool strict = calibration && plan.request.trust_calibration != true;
  std::vector<Warning> doubts;
  if (calibration) doubts = DoubtsAbout(*calibration, width, height, plan.rectify);
  if (strict && !doubts.empty()) return RefusalFor(doubts.front());
  std::vector<Image> rectified;
  if (plan.rectify)
    rectified = RectifiedViews(inputs.first, inputs.second, *calibration, clip, context);
  const Image& first = rectified.empty() ? inputs.first : rectified[0];
  const Image& second = rectified.empty() ? inputs.second : rectified[1];
  const Views views(plan.problem, first, second, context);
  const std::optional<Field> holed =
      FindMarkedHoles(inputs.initial, views.first(), views.second(), context);
  const Field& initial = holed ? *holed : inputs.initial;

  WorkingGrid grid(width, height, plan.scale, plan.reverse && plan.problem == Problem::kDisparity);
  const double offset = calibration ? calibration->rectified.disparity_offset : 0;
  Solution solution = SolveViews(views, initial, grid, plan, offset, clip, context);
  if (plan.rectify) CheckRawOrder(inputs, *calibration, clip, solution.summary, context);
  const std::optional<Warning> swap = FindSwap(solution.summary);
  if (strict && swap) return RefusalFor(*swap);
  CheckSources(inputs, initial, views, plan, solution, context);
  AddDoubts(doubts, solution.summary.warnings);
  const Raster<uint8_t>& mask = (plan.reverse ? second : first).mask;
  // The fit is measured on the grid only if each region has a pixel there. A mask can take the last
  // one, and so can the trim, which the quick presets skip.
  if (!grid.IsIdentity() && (!plan.haste() || !mask.empty())) {
    solution.matches = grid.Leave(solution.matches, context);
    grid = WorkingGrid(width, height, /*scale=*/1, /*mirrored=*/false);
  }
  Result result = Describe(solution, plan, mask, context);
  if (calibration) AddGeometry(calibration->rectified, plan.view(), result, context);

  if (plan.has_objects()) context.BeginStage("objects", 1);
  const auto find_scene = [&] { AddScene(plan, views, clip, result, context); };
  // The scene reads no outline, `front_id` or `fit_error`, so those are added beside it.
  context.SideBySide(find_scene, [&] {
    AddOutlines(result.labels, result.regions, context);
    const std::vector<double> errors =
        MeasureFit(solution.matches, grid.Enter(result, context), context);
    for (Region& region : result.regions) region.fit_error = grid.LeaveLength(errors[region.id]);
  });
  result.rectified = std::move(rectified);
  return result;
}

}  // namespace

absl::StatusOr<Result> RunStages(const Plan& plan, const Inputs& inputs, ClipStep* clip,
                                 Context& context) {
  if (!HasNoDataSamples(inputs.first) && !HasNoDataSamples(inputs.second))
    return SolveInputs(plan, inputs, clip, context);
  // The decoders have done this already, so only a caller's own images are copied.
  Inputs masked = inputs;
  MaskNoData(masked.first);
  MaskNoData(masked.second);
  return SolveInputs(plan, masked, clip, context);
}

}  // namespace facet
