#include "core/partition/affine_potts.h"

#include <limits>
#include <optional>
#include <utility>

#include "core/image/edge_weights.h"
#include "core/partition/data_terms.h"
#include "core/partition/moves.h"

namespace facet {
namespace {

constexpr int64_t kFirstMinArea = 10;  // Smaller fragments are noise.
constexpr size_t kMaxRegionsInBlock = 24;

}  // namespace

AffinePottsResult SolveAffinePotts(const Image& first, const Misfit& misfit,
                                   const AffinePottsOptions& options, Context& context) {
  const PartitionTuning& tuning = misfit.tuning();
  const EdgeWeights edges = WeighEdges(first, {tuning.edge_floor, tuning.edge_knee}, context);
  Palette palette(first, misfit.matches().trust, tuning, context);
  const double stiffness =
      options.constant ? std::numeric_limits<double>::infinity() : tuning.stiffness;
  const auto rule = [&](double share, RegionLimits limits) {
    return MergeRule{misfit.penalty(), stiffness,        share * options.lambda, &edges,
                     limits,           tuning.sacrifice, options.past,           options.things};
  };
  Partition partition = FirstFragments(misfit, context);
  MergeRegions(partition, misfit.FreshMoments(partition, context),
               rule(tuning.first_merge_share, {.min_area = kFirstMinArea}), context);

  std::optional<Reassigner> reassigner;
  context.SideBySide([&] { palette.Learn(partition, context); },
                     [&] { reassigner.emplace(misfit, edges, options.lambda, context); });

  AffinePottsResult best = {.energy = std::numeric_limits<double>::infinity()};
  for (int round = 1; round <= tuning.rounds; ++round) {
    Candidates candidates =
        LabelsNearBlocks(partition.labels, tuning.reach, kMaxRegionsInBlock, context);
    // A proposal needs a round after it, to settle its boundaries.
    if (round > 1 && round < tuning.rounds)
      Propose(misfit, stiffness, round, partition, candidates, context);
    reassigner.value().Run(std::move(candidates), palette, partition, context);
    SplitIntoConnected(partition, context);
    MergeRegions(partition, misfit.RobustMoments(partition, context),
                 rule(tuning.merge_share, options.limits), context);
    ShareModels(misfit, edges, options.lambda, partition, context);

    // No move is exact, and the limits can undo a gain.
    double colors = 0;
    double rest = 0;
    context.SideBySide([&] { colors = palette.Learn(partition, context); },
                       [&] {
                         rest =
                             options.lambda * PriceOfStructure(partition, edges, tuning, context) +
                             misfit.Total(FieldOf(partition, context), context);
                       });
    const double energy = colors + rest;
    if (round == 1 || energy < best.energy) best = {partition, energy};
    if (options.reports)
      context.Report(static_cast<double>(round) / tuning.rounds, round, best.energy);
  }
  SplitIntoConnected(best.partition, context);
  return best;
}

}  // namespace facet
