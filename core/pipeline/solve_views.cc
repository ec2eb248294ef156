#include "core/pipeline/solve_views.h"

#include <algorithm>
#include <array>
#include <functional>
#include <utility>
#include <variant>

#include "core/matching/given_field.h"
#include "core/matching/inspect/inspect.h"
#include "core/matching/working_grid.h"
#include "core/pipeline/find_scene.h"
#include "core/regions/describe.h"
#include "core/scene/objects.h"

namespace facet {
namespace {

constexpr int kLeastSideToReduce = 200;
constexpr double kLeastScaleToInspect = 0.33;

// Says whether a method's estimate is hopeless. See Inspection.
using Verdict = std::function<bool(const Estimate&)>;

Solution SolutionOf(Estimate estimate, const ImagePair& pair, const Plan& plan, bool hopeless,
                    Context& context) {
  Ratings ratings = Rate(pair, plan, estimate, hopeless, context);
  return {std::move(estimate.partition),
          std::move(estimate.matches),
          std::move(ratings),
          {estimate.range, estimate.lambda},
          {.energy = estimate.energy}};
}

Estimate EstimateBy(const AffineMethod& method, const ImagePair& pair, const Plan& plan,
                    RegionLimits limits, Context& context) {
  const auto find_things = [&](Estimate estimate) {
    Solution draft = SolutionOf(std::move(estimate), pair, plan, /*hopeless=*/false, context);
    Result result = {.confidence = std::move(draft.ratings.confidence)};
    result.regions = DescribeRegions(draft.partition, result.confidence, context);
    result.labels = std::move(draft.partition.labels);
    // On the grid the right view is mirrored, and passes for a left one.
    Plan on_grid = plan;
    if (plan.reverse && on_grid.up) (*on_grid.up)[0] *= -1;
    FindScene(on_grid, pair.first.image(), pair.second.image(), View::kLeft, result, context);
    return ObjectOfEachPixel(result);
  };
  return method.Run(pair, limits, find_things, context);
}

Estimate EstimateBy(const auto& method, const ImagePair& pair, const Plan& /*plan*/,
                    RegionLimits limits, Context& context) {
  return method.Run(pair, limits, context);
}

Solution RunMethod(const ImagePair& pair, const Plan& plan, RegionLimits limits,
                   const Verdict& verdict, Context& context) {
  Estimate estimate = std::visit(
      [&](const auto& method) { return EstimateBy(method, pair, plan, limits, context); },
      plan.method);
  context.BeginStage("describe", 1);
  const bool hopeless = verdict(estimate);
  return SolutionOf(std::move(estimate), pair, plan, hopeless, context);
}

// Two images in the pixels of a grid. They are copies only if that changes them.
class Entered {
 public:
  Entered(const WorkingGrid& grid, const Image& first, const Image& second, Context& context)
      : images_{&first, &second} {
    for (size_t i = 0; i < images_.size() && !grid.IsIdentity(); ++i)
      images_[i] = &(copies_[i] = grid.Enter(*images_[i], context));
  }
  Entered(const Entered&) = delete;

  const Image& first() const { return *images_[0]; }
  const Image& second() const { return *images_[1]; }

 private:
  std::array<const Image*, 2> images_;
  std::array<Image, 2> copies_;
};

// `image` is the one whose pixels the result has.
Solution Leave(const WorkingGrid& grid, Solution found, const Image& image, Context& context) {
  if (grid.IsIdentity()) return found;
  return {
      grid.Leave(found.partition, image, context),
      std::move(found.matches),
      {grid.Leave(found.ratings.confidence, context), grid.Leave(found.ratings.occlusion, context)},
      {grid.Leave(found.findings.range), found.findings.lambda},
      found.summary};
}

}  // namespace

Solution SolveViews(const Views& views, const Field& initial, const WorkingGrid& grid,
                    const Plan& plan, double disparity_offset, ClipStep* clip, Context& context) {
  const bool reverse = plan.reverse;
  const Image& own = reverse ? views.second() : views.first();
  const Entered entered(grid, own, reverse ? views.first() : views.second(), context);

  Subject subject = {plan.problem,     views.first(),
                     views.second(),   initial.empty() ? plan.range.whole() : std::nullopt,
                     disparity_offset, plan.rectify};
  const WorkingFrame first = entered.first();
  const WorkingFrame second = entered.second();
  // A scale of the caller's may leave too little to inspect.
  if (!reverse &&
      (grid.IsIdentity() || (plan.haste() && plan.scale >= kLeastScaleToInspect &&
                             std::min(own.width(), own.height()) >= kLeastSideToReduce)))
    subject.frames = {&first, &second};
  Inspection inspection = Inspect(subject, context);
  const auto verdict = [&](const Estimate& found) {
    if (inspection.warnings.empty()) return false;
    Matches matches =
        grid.Leave(Matches{FieldOf(found.partition, context), found.matches.trust}, context);
    // Only the trust of facet's own matchers tells a match from chance.
    if (!plan.has_objects() || !initial.empty()) std::ranges::fill(matches.trust.values(), 0);
    inspection = Review(subject, inspection, std::move(matches), reverse, context);
    return inspection.hopeless;
  };

  Field moved;
  if (!initial.empty() && (reverse || !grid.IsIdentity()))
    moved = grid.Enter(reverse ? Reversed(initial, context) : initial, context);
  const Past none;
  ImagePair pair = {plan.problem,
                    first,
                    second,
                    moved.empty() ? initial : moved,
                    clip != nullptr ? clip->Foresee(entered.first(), grid, context) : none,
                    grid.Enter(plan.range)};
  if (inspection.vertical_offset)
    pair.vertical_offset = grid.EnterVerticalOffset(*inspection.vertical_offset);
  // The paper's methods take nothing from earlier frames.
  if (clip != nullptr && plan.has_objects()) pair.rig = clip->rig();
  Solution solution =
      Leave(grid, RunMethod(pair, plan, grid.Enter(plan.limits), verdict, context), own, context);
  solution.summary.options = Report(plan, solution.findings);
  solution.summary.warnings = std::move(inspection.warnings);
  return solution;
}

}  // namespace facet
