#include "core/paper/paper_steps.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "core/image/grey.h"
#include "core/matching/given_field.h"
#include "core/matching/masked.h"
#include "core/paper/admm.h"
#include "core/paper/block_match.h"
#include "core/paper/copy.h"
#include "core/paper/local_contrast.h"
#include "core/paper/plateaus.h"
#include "core/regions/limits.h"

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
  Field guess = CopyOf(pair.initial.empty() ? matches.field : pair.initial, context);
  ForgetMasked(pair.first.mask, pair.second.mask, guess, context);
  return guess;
}

}  // namespace

std::optional<Range> BoxOf(const Options& options) {
  return options.box.value() ? std::optional(RangeOf(options)) : std::nullopt;
}

Linearisation Linearise(const ImagePair& pair, const Options& options, Context& context) {
  Raster<float> first = ToGrey(pair.first, context);
  Raster<float> second = ToGrey(pair.second, context);
  const BlockMatchOptions blocks = {.components = ComponentsOf(pair.problem),
                                    .range = RangeOf(options),
                                    .block_size = options.block_size.value(),
                                    .median_size = options.median_size.value()};
  Matches matches = pair.initial.empty()
                        ? ToMatches(MatchBlocks(first, second, blocks, context), context)
                        : MatchesOf(pair.initial, context);
  // Correlation is blind to illumination already.
  if (options.data_term == DataTermKind::kRobust) {
    first = LocalContrast(first, context);
    second = LocalContrast(second, context);
  }
  BrightnessTerm data(first, second, GuessOf(pair, matches, context), BoxOf(options), context);
  return {std::move(matches), std::move(data)};
}

Estimate SolvePotts(const DataTerm& data, double lambda, Matches start, const Options& options,
                    Context& context) {
  const AdmmOptions admm = {.lambda = lambda,
                            .neighborhood = options.neighborhood.value(),
                            .eta = options.eta.value(),
                            .sigma = options.sigma.value(),
                            .iterations = options.iterations.value()};
  const Field iterate = Admm(data, start.field, admm, context).Run(context);
  Partition partition = FindPlateaus(iterate, context);
  if (options.regions || options.min_region_size) {
    ApplyLimits(iterate, LimitsOf(options), /*constant=*/true, partition, context);
  }
  const double energy =
      PottsEnergy(data, FieldOf(partition, context), lambda, admm.neighborhood, context);
  return {std::move(partition), std::move(start), energy};
}

}  // namespace facet
