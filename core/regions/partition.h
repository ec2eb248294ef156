// Labels and models: the form in which every method hands over its answer.

#ifndef FACET_CORE_REGIONS_PARTITION_H_
#define FACET_CORE_REGIONS_PARTITION_H_

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "core/base/context.h"
#include "core/base/scan.h"
#include "core/regions/region_model.h"
#include "facet/raster.h"
#include "facet/result.h"

namespace facet {

struct Partition {
  int components = 1;
  Raster<int32_t> labels;  // Indices into `models`, or kMaskedLabel.
  std::vector<RegionModel> models;
  bool overflowed = false;  // It has lost pieces to MostRegions.

  int width() const { return labels.width(); }
  int height() const { return labels.height(); }
  int size() const { return static_cast<int>(models.size()); }
};

// Calls visit(label, begin, end) for each stretch of one label. It may overwrite that stretch.
template <typename Visit>
void ForRuns(std::span<const int32_t> row, Visit visit) {
  const int width = static_cast<int>(row.size());
  int begin = 0;
  ForWhere(
      width - 1, [labels = row.data()](int x) { return labels[x] != labels[x + 1]; },
      [&](int last) {
        visit(row[begin], begin, last + 1);
        begin = last + 1;
      });
  if (width > 0) visit(row[begin], begin, width);
}

template <typename Visit>
void ForRuns(const Raster<int32_t>& labels, int y, Visit visit) {
  ForRuns(std::span(labels.row(y), labels.width()), visit);
}

// Replaces each label by new_label[label]. The models are the caller's to replace.
void Relabel(const std::vector<int32_t>& new_label, Raster<int32_t>& labels, Context& context);

// Gives each 4-connected piece a label of its own and a copy of its model, as far as
// MostRegions allows. Unused labels go.
void SplitIntoConnected(Partition& partition, Context& context);

// Each pixel's value under its region's model: for one row, with an array for each component, or
// all.
void EvaluateRow(const Partition& partition, int y, std::array<float*, 2> values);
Field FieldOf(const Partition& partition, Context& context);

}  // namespace facet

#endif  // FACET_CORE_REGIONS_PARTITION_H_
