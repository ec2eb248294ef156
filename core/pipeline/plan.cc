#include "core/pipeline/plan.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/pipeline/option_table.h"
#include "core/pipeline/presets.h"
#include "core/regions/labelling/cost_volume.h"

namespace facet {
namespace {

decltype(Plan::method) MethodOf(Problem problem, const Options& options, bool initial) {
  // Only the paper's presets have this default, and then all of those below.
  if (!options.iterations) {
    AffineMethod method = AffineMethodOf(options.preset.value(), problem, initial);
    method.lambda = options.lambda;
    method.constant = options.model == ModelKind::kConstant;
    return method;
  }
  // The paper's alpha2 is Pottslab's gamma, which stands against squares without the factor 1/2.
  const PaperSettings settings = {
      .admm = {.lambda = options.alpha2 ? *options.alpha2 / 2 : options.lambda.value(),
               .neighborhood = options.neighborhood.value(),
               .eta = options.eta.value(),
               .sigma = options.sigma.value(),
               .iterations = *options.iterations},
      .block_size = options.block_size.value(),
      .median_size = options.median_size.value(),
      .box = options.box.value(),
      .robust = options.data_term == DataTermKind::kRobust,
      .limited = options.regions || options.min_region_size};
  if (options.alpha1) return TwoStageMethod{settings, *options.alpha1};
  return DirectMethod{settings};
}

}  // namespace

Plan Plan::ForSize(int width, int height) const {
  Plan sized = *this;
  const std::optional<Haste> budget = haste();
  if (!budget || request.scale) return sized;
  // The longer side is usually a row, and whole blocks leave its vector loops no remainder.
  const int longer = std::max(width, height);
  const double share =
      std::min(budget->least_scale, std::sqrt(budget->most_pixels / width / height));
  const double blocks = std::round(share * longer / BlockGrid::kSide);
  const double side = std::max<double>(budget->side, blocks * BlockGrid::kSide);
  sized.request.scale = sized.scale = std::min(side / longer, 1.0);
  return sized;
}

Plan MakePlan(Problem problem, const Options& options, bool initial) {
  Options request = DefaultsOf(options.preset.value_or(kDefaultPreset), problem);
  if (options.max_disparity) request.min_disparity = 0;
  for (const OptionSpec& spec : OptionTable()) {
    // A value that `get` gave is always accepted.
    if (const auto value = spec.get(options)) spec.set(request, *value).IgnoreError();
  }
  return {.problem = problem,
          .method = MethodOf(problem, request, initial),
          .range = request.max_motion ? GivenRange{-*request.max_motion, request.max_motion}
                                      : GivenRange{request.min_disparity, request.max_disparity},
          .limits = {request.min_region_size.value_or(1),
                     request.regions.value_or(std::numeric_limits<int>::max())},
          .constant = request.model != ModelKind::kAffine,
          .scale = request.scale.value_or(1),
          .rectify = request.rectify.value_or(false),
          .reverse = request.reverse.value_or(false),
          .request = request};
}

Options Report(const Plan& plan, const Findings& findings) {
  Options used = plan.request;
  const int min = plan.range.min.value_or(findings.range.min);
  const int max = plan.range.max.value_or(std::max(min, findings.range.max));
  if (plan.problem == Problem::kFlow) {
    used.max_motion = max;
  } else {
    used.min_disparity = min;
    used.max_disparity = max;
  }
  if (!used.alpha2) used.lambda = findings.lambda;
  return used;
}

}  // namespace facet
