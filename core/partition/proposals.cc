#include "core/partition/proposals.h"

#include <cmath>
#include <cstdint>
#include <vector>

#include "core/base/scan.h"
#include "core/base/simd.h"
#include "core/partition/fragments.h"
#include "core/partition/reassign.h"

namespace facet {
namespace {

constexpr int kFirstCell = 16;
constexpr int kProposalCell = 32;
constexpr int kMinProposalArea = 16;
constexpr int kProposalReach = 8;
constexpr size_t kMaxProposalsInBlock = 8;

// Differences up to this are the matches' own noise.
float ToleranceOf(const Misfit& misfit) { return 1.6F * misfit.penalty().knee; }

Raster<uint8_t> FindUnexplained(const Misfit& misfit, const Partition& partition,
                                Context& context) {
  const Matches& matches = misfit.matches();
  const Field field = FieldOf(partition, context);
  const int last = field.component_count() - 1;
  Raster<uint8_t> unexplained(field.width(), field.height());
  context.ForRows(field, [&](int y) {
    VectorFor(0, field.width(),
              [limit = ToleranceOf(misfit), u = field[0].row(y), v = field[last].row(y),
               match_u = matches.field[0].row(y), match_v = matches.field[last].row(y),
               trust = matches.trust.row(y), out = unexplained.row(y)](int x) {
                const float miss = Max(std::abs(u[x] - match_u[x]), std::abs(v[x] - match_v[x]));
                out[x] = Select<uint8_t>(miss > limit, Min<uint8_t>(trust[x], 1), 0);
              });
  });
  return unexplained;
}

}  // namespace

Partition FirstFragments(const Misfit& misfit, Context& context) {
  const Raster<uint8_t>& trust = misfit.matches().trust;
  Raster<uint8_t> trusted(trust.width(), trust.height());
  context.ForRows(trust, [&](int y) {
    VectorFor(0, trust.width(), [in = trust.row(y), out = trusted.row(y)](int x) {
      out[x] = Min<uint8_t>(in[x], 1);
    });
  });
  return Fragment(misfit.matches().field, trusted,
                  {.cell = kFirstCell, .max_step = ToleranceOf(misfit)}, context);
}

void Propose(const Misfit& misfit, double stiffness, int attempt, Partition& partition,
             Candidates& candidates, Context& context) {
  const Raster<uint8_t> unexplained = FindUnexplained(misfit, partition, context);
  Partition fragments = Fragment(misfit.matches().field, unexplained,
                                 {.cell = kProposalCell,
                                  .phase = attempt * 13 % kProposalCell,
                                  .max_step = ToleranceOf(misfit)},
                                 context);
  const std::vector<Moments> moments = misfit.FreshMoments(fragments, context);
  std::vector<int32_t> label(fragments.size(), -1);
  for (int y = 0; y < unexplained.height(); ++y) {
    context.Poll();
    const auto is_unexplained = [row = unexplained.row(y)](int x) { return row[x] != 0; };
    ForWhere(unexplained.width(), is_unexplained, [&](int x) {
      const int32_t fragment = fragments.labels(x, y);
      if (label[fragment] >= 0 || moments[fragment].area < kMinProposalArea) return;
      label[fragment] = partition.size();
      partition.models.push_back(RegionModel::Fit(moments[fragment], stiffness));
    });
  }
  Relabel(label, fragments.labels, context);
  // The new labels are the highest, so each list stays in order.
  const Candidates added =
      LabelsNearBlocks(fragments.labels, kProposalReach, kMaxProposalsInBlock, context);
  for (size_t block = 0; block < added.size(); ++block) {
    candidates[block].insert(candidates[block].end(), added[block].begin(), added[block].end());
  }
}

}  // namespace facet
