#include "core/partition/moves.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numeric>
#include <span>
#include <vector>

#include "core/base/scan.h"
#include "core/base/simd.h"
#include "core/image/filters.h"
#include "core/regions/pieces.h"
#include "facet/raster.h"

namespace facet {
namespace {

struct FragmentOptions {
  int cell = 16;       // No fragment crosses a grid of this spacing.
  int phase = 0;       // Shifts that grid up and left. Below `cell`.
  float max_step = 1;  // Neighbours whose values differ by more are not joined.
};

constexpr int kSpeckArea = 6;

// Noise breaks into single pixels, and each fragment costs hundreds of bytes later on. Gives all
// the specks of a cell one label, and returns how many labels are left.
int PoolSpecks(const FragmentOptions& options, int width, int count, std::span<int32_t> labels) {
  std::vector<int> areas(count);
  for (const int32_t label : labels) ++areas[label];
  std::vector<int32_t> renamed(count + width / options.cell + 2, -1);
  int used = 0;
  for (size_t i = 0; i < labels.size(); ++i) {
    const int cell = (static_cast<int>(i % width) + options.phase) / options.cell;
    int32_t& name = renamed[areas[labels[i]] < kSpeckArea ? count + cell : labels[i]];
    if (name < 0) name = used++;
    labels[i] = name;
  }
  return used;
}

// Labels one row of cells from 0, and returns how many labels it used.
int LabelBand(const Field& field, const Raster<uint8_t>& kinds, const FragmentOptions& options,
              int top, int bottom, Raster<int32_t>& labels, Context& context) {
  const int width = labels.width();
  std::vector<int32_t> cells(width);
  for (int x = 0; x < width; ++x) cells[x] = (x + options.phase) / options.cell;
  const auto joins = [&](int y, int dx, int dy) {
    return [dx, back = dy * width + dx, limit = options.max_step, cell = cells.data(),
            u = field[0].row(y), v = field.components.back().row(y), kind = kinds.row(y)](int x) {
      const float step = Max(std::abs(u[x] - u[x - back]), std::abs(v[x] - v[x - back]));
      const int apart = (kind[x] ^ kind[x - back]) | (cell[x] ^ cell[x - dx]);
      return Select(step <= limit, apart, 1) == 0;
    };
  };
  const Pieces pieces(width, top, bottom, joins, context);
  for (int y = top; y < bottom; ++y) {
    pieces.ForRuns(y, [row = labels.row(y)](int32_t piece, int begin, int end) {
      std::fill(row + begin, row + end, piece);
    });
  }
  const std::span<int32_t> band(labels.row(top), labels.row(bottom));
  const bool noisy = pieces.size() > std::ssize(band) / kSpeckArea;
  return noisy ? PoolSpecks(options, width, pieces.size(), band) : pieces.size();
}

// The connected pieces, with zero models. None holds pixels of two `kinds`, except that where the
// field is mostly noise, a cell's specks make one fragment.
Partition Fragment(const Field& field, const Raster<uint8_t>& kinds, const FragmentOptions& options,
                   Context& context) {
  Partition fragments = {.components = field.component_count(),
                         .labels = {field.width(), field.height()}};
  const auto band_of = [&](int y) { return (y + options.phase) / options.cell; };
  const int bands = band_of(field.height() - 1) + 1;
  std::vector<int32_t> first_label(bands + 1);
  context.ParallelFor(bands, [&](int band) {
    const int top = band * options.cell - options.phase;
    first_label[band + 1] =
        LabelBand(field, kinds, options, std::max(0, top),
                  std::min(field.height(), top + options.cell), fragments.labels, context);
  });
  std::partial_sum(first_label.begin(), first_label.end(), first_label.begin());
  context.ForRows(field, [&](int y) {
    VectorFor(0, field.width(),
              [first = first_label[band_of(y)], row = fragments.labels.row(y)](int x) {
                row[x] += first;
              });
  });
  fragments.models.resize(first_label.back());
  return fragments;
}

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
  const auto unexplained = [limit = ToleranceOf(misfit)](float u, float v, float match_u,
                                                         float match_v, uint8_t trust) {
    const float miss = Max(std::abs(u - match_u), std::abs(v - match_v));
    return Select<uint8_t>(miss > limit, Min<uint8_t>(trust, 1), 0);
  };
  return Map(context, unexplained, field[0], field[last], matches.field[0], matches.field[last],
             matches.trust);
}

}  // namespace

Partition FirstFragments(const Misfit& misfit, Context& context) {
  const Raster<uint8_t> trusted =
      Map(context, [](uint8_t trust) { return Min<uint8_t>(trust, 1); }, misfit.matches().trust);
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
