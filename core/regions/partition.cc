#include "core/regions/partition.h"

#include <algorithm>
#include <limits>
#include <utility>

#include "core/base/simd.h"
#include "core/image/displacement.h"
#include "core/regions/disjoint_sets.h"

namespace facet {

void Relabel(const std::vector<int32_t>& new_label, Raster<int32_t>& labels, Context& context) {
  context.ForRows(labels, [&](int y) {
    int32_t* row = labels.row(y);
    for (int x = 0; x < labels.width(); ++x)
      row[x] = row[x] == kMaskedLabel ? kMaskedLabel : new_label[row[x]];
  });
}

void SplitIntoConnected(Partition& partition, Context& context) {
  struct Run {
    int32_t label;
    int end;
  };
  Raster<int32_t>& labels = partition.labels;
  std::vector<Run> runs;
  std::vector<int32_t> first_run = {0};
  for (int y = 0; y < labels.height(); ++y) {
    context.Poll();
    ForRuns(labels, y,
            [&](int32_t label, int /*begin*/, int end) { runs.push_back({label, end}); });
    first_run.push_back(static_cast<int32_t>(runs.size()));
  }

  // Walking two rows in step visits exactly the pairs of runs that share a column.
  DisjointSets pieces(runs.size());
  for (int y = 1; y < labels.height(); ++y) {
    context.Poll();
    for (int32_t above = first_run[y - 1], below = first_run[y]; above < first_run[y];) {
      if (runs[above].label == runs[below].label) pieces.Join(above, below);
      const int end = std::min(runs[above].end, runs[below].end);
      above += runs[above].end == end ? 1 : 0;
      below += runs[below].end == end ? 1 : 0;
    }
  }

  std::vector<int32_t> roots;
  const std::vector<int32_t> piece = pieces.Number(roots);
  std::vector<Model> models;
  models.reserve(roots.size());
  std::vector<int32_t> new_label(roots.size(), kMaskedLabel);
  for (size_t i = 0; i < roots.size(); ++i) {
    if (runs[roots[i]].label == kMaskedLabel) continue;
    new_label[i] = static_cast<int32_t>(models.size());
    models.push_back(partition.models[runs[roots[i]].label]);
  }
  partition.models = std::move(models);
  context.ForRows(labels, [&](int y) {
    int32_t* row = labels.row(y);
    for (int run = first_run[y], begin = 0; run < first_run[y + 1]; begin = runs[run++].end) {
      std::fill(row + begin, row + runs[run].end, new_label[piece[run]]);
    }
  });
}

void EvaluateRow(const Partition& partition, int y, std::array<float*, 2> values) {
  constexpr AffineModel kUnknown = {std::numeric_limits<double>::quiet_NaN()};
  ForRuns(partition.labels, y, [&](int32_t label, int begin, int end) {
    for (int c = 0; c < partition.components; ++c) {
      const AffineModel model = label == kMaskedLabel ? kUnknown : partition.models[label][c];
      VectorFor(begin, end, [y, model, row = values[c]](int x) {
        row[x] = static_cast<float>(model.At(x, y));
      });
    }
  });
}

Field FieldOf(const Partition& partition, Context& context) {
  Field field = MakeField(partition.components, partition.width(), partition.height());
  context.ForRows(partition, [&](int y) {
    EvaluateRow(partition, y, {field[0].row(y), field.components.back().row(y)});
  });
  return field;
}

}  // namespace facet
