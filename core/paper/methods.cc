#include "core/paper/methods.h"

#include <optional>
#include <utility>

#include "core/image/filters.h"
#include "core/image/gaps.h"
#include "core/matching/image_pair.h"
#include "core/matching/projection.h"
#include "core/paper/admm.h"
#include "core/paper/block_match.h"
#include "core/paper/data_term.h"
#include "core/paper/pdhg.h"
#include "core/regions/merge.h"

namespace facet {
namespace {

// The best of many shifts scores this much between blocks of pure noise.
constexpr float kChanceScore = 0.35F;

Matches ToMatches(BlockMatches blocks, Context& context) {
  const auto trust = [](float score) {
    return static_cast<uint8_t>(255 * Clamp((score - kChanceScore) / (1 - kChanceScore), 0.F, 1.F));
  };
  return {std::move(blocks.field), Map(context, trust, blocks.score)};
}

// About which the data term is linearised. It is unknown, and so has no weight, at holes and masks.
Field GuessOf(const ImagePair& pair, const Matches& matches, Context& context) {
  Field guess = CopyOf(pair.initial.empty() ? matches.field : pair.initial, context);
  ForgetMasked(pair.first.mask(), pair.second.mask(), guess, context);
  return guess;
}

// The steps that both methods share.
class Steps {
 public:
  Steps(const ImagePair& pair, const PaperSettings& settings, Context& context)
      : pair_(pair), settings_(settings), context_(context), range_(RangeOf(pair, {}, context)) {}

  std::optional<Range> box() const { return settings_.box ? std::optional(range_) : std::nullopt; }

  // The initial field or else block matches, and the data term about them.
  std::pair<Matches, BrightnessTerm> Linearise() const {
    Raster<float> first = pair_.first.grey(context_);
    Raster<float> second = pair_.second.grey(context_);
    const BlockMatchOptions blocks = {ComponentsOf(pair_.problem), range_, settings_.block_size,
                                      settings_.median_size};
    Matches matches = pair_.initial.empty()
                          ? ToMatches(MatchBlocks(first, second, blocks, context_), context_)
                          : MatchesOf(pair_.initial, context_);
    // Correlation is blind to illumination already.
    if (settings_.robust) {
      first = LocalContrast(first, context_);
      second = LocalContrast(second, context_);
    }
    BrightnessTerm data(first, second, GuessOf(pair_, matches, context_), box(), context_);
    return {std::move(matches), std::move(data)};
  }

  // The first of two stages.
  Matches Smooth(double alpha) const {
    auto [matches, data] = Linearise();
    context_.BeginStage("smooth", 0.6);
    matches.field =
        MinimiseTotalVariation(data, std::move(matches.field), {.alpha = alpha}, context_).u;
    return std::move(matches);
  }

  // Runs Algorithm 1 from the matches, and reads a partition from its last iterate.
  Estimate SolvePotts(const DataTerm& data, Matches start, RegionLimits limits) const {
    context_.BeginStage("partition", 0.95);
    const AdmmOptions& admm = settings_.admm;
    const Field iterate = Admm(data, start.field, admm, context_).Run(context_);
    Partition partition = FindPlateaus(iterate, context_);
    if (settings_.limited) ApplyLimits(iterate, limits, /*constant=*/true, partition, context_);
    const double energy =
        PottsEnergy(data, FieldOf(partition, context_), admm.lambda, admm.neighborhood, context_);
    return {std::move(partition), std::move(start), energy, range_, admm.lambda};
  }

 private:
  const ImagePair& pair_;
  const PaperSettings& settings_;
  Context& context_;
  const Range range_;
};

}  // namespace

Estimate DirectMethod::Run(const ImagePair& pair, RegionLimits limits, Context& context) const {
  const Steps steps(pair, *this, context);
  context.BeginStage("match", 0.2);
  auto [guess, data] = steps.Linearise();
  return steps.SolvePotts(data, std::move(guess), limits);
}

Estimate TwoStageMethod::Run(const ImagePair& pair, RegionLimits limits, Context& context) const {
  const Steps steps(pair, *this, context);
  context.BeginStage("match", 0.15);
  Matches matches = pair.initial.empty() ? steps.Smooth(alpha1) : MatchesOf(pair.initial, context);
  Field known = CopyOf(pair.initial.empty() ? matches.field : pair.initial, context);
  Forget(pair.first.mask(), known, context);
  return steps.SolvePotts(DistanceTerm(std::move(known), steps.box()), std::move(matches), limits);
}

}  // namespace facet
