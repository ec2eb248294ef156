#include "facet/solve.h"

#include <chrono>
#include <new>
#include <optional>
#include <utility>
#include <variant>
#include <vector>

#include "core/base/context.h"
#include "core/base/simd.h"
#include "core/base/status.h"
#include "core/image/grey.h"
#include "core/image/stretch.h"
#include "core/inspect/inspect.h"
#include "core/inspect/repetition.h"
#include "core/match/confidence.h"
#include "core/match/visibility.h"
#include "core/options/validate.h"
#include "core/pipeline/check_inputs.h"
#include "core/pipeline/presets.h"
#include "core/regions/describe.h"

namespace facet {
namespace {

// The image as the methods want it, unless it is so already: stretched to the band, and grey if the
// other one is.
std::optional<Image> Prepare(const Image& image, const Image& other, std::optional<Band> band,
                             Context& context) {
  std::optional<Image> prepared;
  if (image.channels.size() > other.channels.size())
    prepared = {{ToGrey(image, context)}, image.bit_depth};
  if (!band) return prepared;
  return Stretch(std::move(prepared).value_or(image), *band, context);
}

// Takes from the matches' trust what the method cannot know. It changes only the confidence.
void Doubt(const ImagePair& pair, const Inspection& inspection, Range range, Raster<uint8_t>& trust,
           Context& context) {
  if (!pair.initial.empty()) return;
  if (inspection.hopeless) {
    context.ForRows(trust, [&](int y) {
      VectorFor(0, trust.width(), [row = trust.row(y)](int x) { row[x] /= 4; });
    });
  } else if (pair.problem == Problem::kDisparity) {
    DoubtRepeats(ToGrey(pair.first, context), range.max - range.min, trust, context);
  }
}

Estimate RunMethod(Problem problem, const Inputs& inputs, Plan& plan,
                   std::vector<Warning>& warnings, Context& context) {
  const std::optional<Band> band = BandToStretch(inputs.first, inputs.second, context);
  const std::optional<Image> first = Prepare(inputs.first, inputs.second, band, context);
  const std::optional<Image> second = Prepare(inputs.second, inputs.first, band, context);
  ImagePair pair = {problem, first ? *first : inputs.first, second ? *second : inputs.second,
                    inputs.initial};

  const bool searches_range = HasRange(plan.options) && inputs.initial.empty();
  Inspection inspection =
      Inspect(problem, pair.first, pair.second,
              searches_range ? std::optional(RangeOf(plan.options)) : std::nullopt, context);
  warnings = std::move(inspection.warnings);
  pair.vertical_offset = inspection.vertical_offset;
  Estimate estimate = std::visit(
      [&](const auto& method) { return method.Run(pair, plan.options, context); }, plan.method);
  context.BeginStage("describe", 1);
  Doubt(pair, inspection, RangeOf(plan.options), estimate.matches.trust, context);
  return estimate;
}

Result Describe(Estimate estimate, Context& context) {
  Result result = {.field = FieldOf(estimate.partition, context)};
  result.confidence = RateConfidence(result.field, estimate.matches, context);
  result.occlusion = FindOcclusions(result.field, result.confidence, context);
  // What a hidden pixel matched is a coincidence, unless it is the occlusion that is wrong.
  context.ForRows(result.field, [&](int y) {
    VectorFor(0, result.field.width(),
              [hidden = result.occlusion.row(y), confidence = result.confidence.row(y)](int x) {
                confidence[x] = Select<uint8_t>(hidden[x] != 0, confidence[x] / 4, confidence[x]);
              });
  });
  result.regions = DescribeRegions(estimate.partition, result.confidence, context);
  result.labels = std::move(estimate.partition.labels);
  result.summary.energy = estimate.energy;
  return result;
}

absl::StatusOr<Result> Solve(Problem problem, const Inputs& inputs, const Options& options,
                             const Control& control) {
  const auto start = std::chrono::steady_clock::now();
  FACET_RETURN_IF_ERROR(Validate(problem, options));

  try {
    Context context(control);
    context.BeginStage("inspect", 0.01);
    FACET_RETURN_IF_ERROR(CheckInputs(problem, inputs, context));
    Plan plan = MakePlan(problem, options);
    std::vector<Warning> warnings;
    Result result = Describe(RunMethod(problem, inputs, plan, warnings, context), context);
    result.summary.warnings = std::move(warnings);
    result.summary.options = plan.options;
    result.summary.stages = context.Finish();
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
