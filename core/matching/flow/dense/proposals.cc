#include "core/matching/flow/dense/proposals.h"

#include <algorithm>
#include <functional>
#include <numeric>

#include "core/base/random.h"

namespace facet {
namespace {

constexpr int kLeastCells = 12;
constexpr int kMaxSamples = 160;
constexpr float kAmpleWeight = 10;  // A cell's match counts little more for having more.

}  // namespace

std::vector<SharedMotion> ProposeMotions(const Territories& territories,
                                         std::span<const SparseMatch> matches,
                                         const Rigidity& rigidity, const FlowTuning& tuning,
                                         uint64_t seed, Context& context) {
  const int cells = static_cast<int>(matches.size());
  std::vector<double> needs(cells);
  std::transform_inclusive_scan(
      matches.begin(), matches.end(), needs.begin(), std::plus(),
      [](const SparseMatch& match) { return 1.0 / (kAmpleWeight / 2 + match.weight); });
  std::vector<SharedMotion> proposals(tuning.proposals);
  std::vector<PathSearch> searches;
  context.ParallelFor(tuning.proposals, searches, [&](int i, PathSearch& search) {
    const auto drawn = std::ranges::lower_bound(needs, RandomFraction(seed, i) * needs.back());
    const int32_t owner = territories.owners[drawn - needs.begin()];
    // A model is offered to twice as many cells as it rests on.
    const int size = kLeastCells + cells / (i + tuning.proposal_divisor);
    const auto visits = search.Nearest(territories.graph, {&owner, 1}, 2 * size, context);
    std::vector<SparseMatch> samples;
    for (int k = 0; k < std::min<int>(size, visits.size()); k += 1 + size / kMaxSamples) {
      float& weight = samples.emplace_back(matches[visits[k].node]).weight;
      weight /= weight + kAmpleWeight;
    }
    proposals[i].model = rigidity.Fit(samples, i);

    std::vector<uint8_t> near(cells);
    for (const PathSearch::Visit& visit : visits) near[visit.node] = 1;
    for (int32_t cell = 0; cell < cells; ++cell) {
      if (near[territories.owners[cell]] != 0) proposals[i].cells.push_back(cell);
    }
  });
  return proposals;
}

}  // namespace facet
