#include "facet/solve.h"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <new>
#include <utility>

#include "core/base/context.h"
#include "core/base/status.h"
#include "core/image/displacement.h"
#include "core/image/fill_holes.h"
#include "core/image/grey.h"
#include "core/match/block_match.h"
#include "core/options/validate.h"
#include "core/pipeline/check_inputs.h"
#include "core/pipeline/presets.h"
#include "core/potts/admm.h"
#include "core/potts/brightness_term.h"
#include "core/regions/describe.h"
#include "core/regions/occlusion.h"
#include "core/regions/plateaus.h"

namespace facet {
namespace {

Range RangeOf(const Options& options) {
  if (options.max_motion) return {-*options.max_motion, *options.max_motion};
  return {options.min_disparity.value(), options.max_disparity.value()};
}

// The matching score, faded where the result has moved away from the match.
Raster<uint8_t> Confidence(const BlockMatches& matches, const Field& field, Context& context) {
  Raster<uint8_t> confidence(field.width(), field.height());
  context.ForRows(field, [&](int y) {
    for (int x = 0; x < field.width(); ++x) {
      float squared = 0;
      for (int c = 0; c < field.component_count(); ++c) {
        squared += std::pow(field[c](x, y) - matches.field[c](x, y), 2.F);
      }
      const float score = std::clamp(matches.score(x, y), 0.F, 1.F) / (1 + squared);
      confidence(x, y) = std::isnan(score) ? 0 : static_cast<uint8_t>(255 * score);
    }
  });
  return confidence;
}

Result Run(Problem problem, const Inputs& inputs, const Options& options, Context& context) {
  context.BeginStage("match", 0.15);
  const Range range = RangeOf(options);
  const Raster<float> first = ToGrey(inputs.first, context);
  const Raster<float> second = ToGrey(inputs.second, context);
  const BlockMatches matches =
      inputs.initial.empty() ? MatchBlocks(first, second,
                                           {.components = ComponentsOf(problem),
                                            .range = range,
                                            .block_size = options.block_size.value(),
                                            .median_size = options.median_size.value()},
                                           context)
                             : BlockMatches{inputs.initial, {first.width(), first.height(), 1.F}};

  context.BeginStage("partition", 0.95);
  const BrightnessTerm data(first, second, matches.field,
                            options.box.value() ? std::optional(range) : std::nullopt, context);
  const AdmmOptions admm = {.lambda = options.lambda.value(),
                            .eta = options.eta.value(),
                            .sigma = options.sigma.value(),
                            .iterations = options.iterations.value()};
  const Field iterate = Admm(data, FillHoles(matches.field, context), admm).Run(context);
  Partition partition = FindPlateaus(iterate, context);

  context.BeginStage("describe", 1);
  Result result = {.field = FieldOf(partition, context)};
  result.confidence = Confidence(matches, result.field, context);
  result.occlusion = FindOcclusions(result.field, result.confidence, context);
  result.regions = DescribeRegions(partition, result.confidence, context);
  result.labels = std::move(partition.labels);
  result.summary = {.energy = PottsEnergy(data, result.field, admm.lambda, context),
                    .stages = context.Finish(),
                    .options = options};
  return result;
}

absl::StatusOr<Result> Solve(Problem problem, const Inputs& inputs, const Options& options,
                             const Control& control) {
  const auto start = std::chrono::steady_clock::now();
  FACET_RETURN_IF_ERROR(Validate(problem, options));
  FACET_RETURN_IF_ERROR(CheckInputs(problem, inputs));
  try {
    Context context(control);
    Result result = Run(problem, inputs, WithDefaults(problem, options), context);
    result.summary.solve_ms =
        std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now() - start).count();
    return result;
  } catch (const Cancelled&) {
    return Error(absl::StatusCode::kCancelled, "CANCELLED", "the solve was cancelled");
  } catch (const std::bad_alloc&) {
    return Error(absl::StatusCode::kResourceExhausted, "OUT_OF_MEMORY",
                 "the solve ran out of memory; use smaller images, or give it more");
  }
}

}  // namespace

absl::StatusOr<Result> SolveDisparity(const Inputs& inputs, const Options& options,
                                      const Control& control) {
  return Solve(Problem::kDisparity, inputs, options, control);
}

absl::StatusOr<Result> SolveFlow(const Inputs& inputs, const Options& options,
                                 const Control& control) {
  return Solve(Problem::kFlow, inputs, options, control);
}

}  // namespace facet
