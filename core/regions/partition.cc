#include "core/regions/partition.h"

#include <algorithm>
#include <limits>
#include <utility>

#include "core/base/simd.h"
#include "core/image/displacement.h"
#include "core/regions/pieces.h"

namespace facet {

void Relabel(const std::vector<int32_t>& new_label, Raster<int32_t>& labels, Context& context) {
  std::vector<int32_t> table = {kMaskedLabel};
  table.insert(table.end(), new_label.begin(), new_label.end());
  context.ForRows(labels, [&, lookup = table.data() - kMaskedLabel](int y) {
    VectorFor(0, labels.width(), [lookup, row = labels.row(y)](int x) { row[x] = lookup[row[x]]; });
  });
}

void SplitIntoConnected(Partition& partition, Context& context) {
  Raster<int32_t>& labels = partition.labels;
  const auto same_label = [&](int y, int dx, int dy) {
    return [row = labels.row(y), back = dy * labels.width() + dx](int x) {
      return row[x] == row[x - back];
    };
  };
  const Pieces pieces(labels.width(), 0, labels.height(), same_label, context);
  std::vector<Model> models;
  std::vector<int32_t> new_label;
  for (int y = 0; y < labels.height(); ++y) {
    context.Poll();
    pieces.ForRuns(y, [&](int32_t piece, int begin, int /*end*/) {
      if (piece < std::ssize(new_label)) return;
      const int32_t label = labels(begin, y);
      new_label.push_back(label == kMaskedLabel ? label : static_cast<int32_t>(models.size()));
      if (label != kMaskedLabel) models.push_back(partition.models[label]);
    });
  }
  partition.models = std::move(models);
  context.ForRows(labels, [&](int y) {
    pieces.ForRuns(y, [&, row = labels.row(y)](int32_t piece, int begin, int end) {
      std::fill(row + begin, row + end, new_label[piece]);
    });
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
