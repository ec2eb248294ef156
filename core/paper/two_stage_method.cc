#include "core/paper/two_stage_method.h"

#include <utility>

#include "core/image/gaps.h"
#include "core/matching/given_field.h"
#include "core/matching/search_range.h"
#include "core/paper/copy.h"
#include "core/paper/distance_term.h"
#include "core/paper/paper_steps.h"
#include "core/paper/pdhg.h"

namespace facet {
namespace {

Matches FirstStage(const ImagePair& pair, const Options& options, Context& context) {
  context.BeginStage("match", 0.15);
  if (!pair.initial.empty()) return MatchesOf(pair.initial, context);
  auto [matches, data] = Linearise(pair, options, context);
  context.BeginStage("smooth", 0.6);
  matches.field = MinimiseTotalVariation(data, std::move(matches.field),
                                         {.alpha = options.alpha1.value()}, context)
                      .u;
  return std::move(matches);
}

}  // namespace

Estimate TwoStageMethod::Run(const ImagePair& pair, Options& options, Context& context) {
  CompleteRange(pair, options, context);
  Matches matches = FirstStage(pair, options, context);

  context.BeginStage("partition", 0.95);
  Field known = CopyOf(pair.initial.empty() ? matches.field : pair.initial, context);
  Forget(pair.first.mask, known, context);
  // The paper's alpha2 is Pottslab's gamma, which stands against squares without the factor 1/2.
  const double lambda = options.alpha2.value() / 2;
  return SolvePotts(DistanceTerm(std::move(known), BoxOf(options)), lambda, std::move(matches),
                    options, context);
}

}  // namespace facet
