#include "core/regions/limits.h"

#include <algorithm>
#include <limits>

#include "core/base/simd.h"
#include "core/regions/moments.h"
#include "core/regions/region_bound.h"

namespace facet {

void ApplyLimits(const Field& field, RegionLimits limits, bool constant, Partition& partition,
                 Context& context) {
  const auto sample = [&](int y, SampleRow& row) {
    for (int c = 0; c < field.component_count(); ++c) {
      std::copy_n(field[c].row(y), field.width(), row.values[c].begin());
    }
    std::ranges::fill(row.weight, 1.F);
    std::ranges::fill(row.mass, 1.F);
  };
  // Just enough to fix the slopes of a region that is one pixel wide.
  const double stiffness = constant ? std::numeric_limits<double>::infinity() : 1e-2;
  MergeRegions(partition, SumMoments(partition, sample, context),
               {.stiffness = stiffness, .limits = limits}, context);
}

void Conform(const Raster<uint8_t>& mask, RegionLimits limits, bool constant, Partition& partition,
             Context& context) {
  const auto too_small = [&](int32_t area) { return area < limits.min_area; };
  if (mask.empty() &&
      (partition.size() == 1 ||
       std::ranges::none_of(AreasOf(partition.labels, partition.size(), context), too_small))) {
    return;
  }
  const Field field = FieldOf(partition, context);
  context.ForRows(mask, [&](int y) {
    VectorFor(0, mask.width(), [keep = mask.row(y), row = partition.labels.row(y)](int x) {
      row[x] = Select(keep[x] != 0, row[x], kMaskedLabel);
    });
  });
  SplitIntoConnected(partition, context);
  ApplyLimits(field, limits, constant, partition, context);
}

}  // namespace facet
