#include "core/paper/direct_method.h"

#include <utility>

#include "core/matching/search_range.h"
#include "core/paper/paper_steps.h"

namespace facet {

Estimate DirectMethod::Run(const ImagePair& pair, Options& options, Context& context) {
  CompleteRange(pair, options, context);
  context.BeginStage("match", 0.2);
  auto [guess, data] = Linearise(pair, options, context);
  context.BeginStage("partition", 0.95);
  return SolvePotts(data, options.lambda.value(), std::move(guess), options, context);
}

}  // namespace facet
