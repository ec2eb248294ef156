#include "core/pipeline/direct_method.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "core/image/grey.h"
#include "core/match/block_match.h"
#include "core/match/given_field.h"
#include "core/match/masked.h"
#include "core/pipeline/search_range.h"
#include "core/potts/admm.h"
#include "core/potts/brightness_term.h"
#include "core/regions/limits.h"
#include "core/regions/plateaus.h"

namespace facet {
namespace {

// The best of many shifts scores this much between blocks of pure noise.
constexpr float kChanceScore = 0.35F;

Matches ToMatches(BlockMatches blocks, Context& context) {
  Raster<uint8_t> trust(blocks.score.width(), blocks.score.height());
  context.ForRows(trust, [&](int y) {
    for (int x = 0; x < trust.width(); ++x)
      trust(x, y) = static_cast<uint8_t>(
          255 * std::clamp((blocks.score(x, y) - kChanceScore) / (1 - kChanceScore), 0.F, 1.F));
  });
  return {std::move(blocks.field), std::move(trust)};
}

// About which the data term is linearised. It is unknown, and so has no weight, at holes and masks.
Field GuessOf(const ImagePair& pair, const Matches& matches, Context& context) {
  Field guess = pair.initial.empty() ? matches.field : pair.initial;
  ForgetMasked(pair.first.mask, pair.second.mask, guess, context);
  return guess;
}

}  // namespace

Estimate DirectMethod::Run(const ImagePair& pair, Options& options, Context& context) {
  CompleteRange(pair, options, context);
  const Range range = RangeOf(options);

  context.BeginStage("match", 0.2);
  const Raster<float> first = ToGrey(pair.first, context);
  const Raster<float> second = ToGrey(pair.second, context);
  Estimate estimate;
  estimate.matches = pair.initial.empty()
                         ? ToMatches(MatchBlocks(first, second,
                                                 {.components = ComponentsOf(pair.problem),
                                                  .range = range,
                                                  .block_size = options.block_size.value(),
                                                  .median_size = options.median_size.value()},
                                                 context),
                                     context)
                         : MatchesOf(pair.initial, context);

  context.BeginStage("partition", 0.95);
  const BrightnessTerm data(first, second, GuessOf(pair, estimate.matches, context),
                            options.box.value() ? std::optional(range) : std::nullopt, context);
  const AdmmOptions admm = {.lambda = options.lambda.value(),
                            .eta = options.eta.value(),
                            .sigma = options.sigma.value(),
                            .iterations = options.iterations.value()};
  const Field iterate = Admm(data, estimate.matches.field, admm).Run(context);
  estimate.partition = FindPlateaus(iterate, context);
  if (options.regions || options.min_region_size) {
    ApplyLimits(iterate, LimitsOf(options), /*constant=*/true, estimate.partition, context);
  }
  estimate.energy = PottsEnergy(data, FieldOf(estimate.partition, context), admm.lambda, context);
  return estimate;
}

}  // namespace facet
