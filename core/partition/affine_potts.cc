#include "core/partition/affine_potts.h"

#include <limits>
#include <utility>

#include "core/partition/proposals.h"
#include "core/partition/reassign.h"
#include "core/regions/boundaries.h"

namespace facet {
namespace {

constexpr int64_t kFirstMinArea = 10;  // Smaller fragments are noise.
constexpr size_t kMaxRegionsInBlock = 24;

double EnergyOf(const Partition& partition, const Misfit& misfit, const EdgeWeights& edges,
                double lambda, Context& context) {
  double length = 0;
  for (const Boundary& boundary : FindBoundaries(partition.labels, &edges, context)) {
    length += static_cast<double>(boundary.length) / EdgeWeights::kUnit;
  }
  return misfit.Total(FieldOf(partition, context), context) + lambda * length;
}

}  // namespace

AffinePottsResult SolveAffinePotts(const Misfit& misfit, const EdgeWeights& edges,
                                   const AffinePottsOptions& options, Context& context) {
  const PartitionTuning& tuning = misfit.tuning();
  const double stiffness =
      options.constant ? std::numeric_limits<double>::infinity() : tuning.stiffness;
  const auto rule = [&](double share, RegionLimits limits) {
    return MergeRule{misfit.penalty(), stiffness,   share * options.lambda, &edges, limits,
                     tuning.sacrifice, options.past};
  };
  Partition partition = FirstFragments(misfit, context);
  MergeRegions(partition, misfit.FreshMoments(partition, context),
               rule(tuning.first_merge_share, {.min_area = kFirstMinArea}), context);

  const Reassigner reassigner(misfit, edges, options.lambda, context);
  AffinePottsResult best = {.energy = std::numeric_limits<double>::infinity()};
  for (int round = 1; round <= tuning.rounds; ++round) {
    Candidates candidates =
        LabelsNearBlocks(partition.labels, tuning.reach, kMaxRegionsInBlock, context);
    // A proposal needs a round after it, to settle its boundaries.
    if (round > 1 && round < tuning.rounds)
      Propose(misfit, stiffness, round, partition, candidates, context);
    reassigner.Run(std::move(candidates), partition, context);
    SplitIntoConnected(partition, context);
    MergeRegions(partition, misfit.RobustMoments(partition, context),
                 rule(tuning.merge_share, options.limits), context);

    // No move is exact, and the limits can undo a gain.
    const double energy = EnergyOf(partition, misfit, edges, options.lambda, context);
    if (round == 1 || energy < best.energy) best = {partition, energy};
    context.Report(static_cast<double>(round) / tuning.rounds, round, best.energy);
  }
  return best;
}

}  // namespace facet
