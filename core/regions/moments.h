// Sums over a region's pixels from which its least-squares model follows. Those of a union are the
// sums of its parts', so the price of a merge needs no pixels.

#ifndef FACET_CORE_REGIONS_MOMENTS_H_
#define FACET_CORE_REGIONS_MOMENTS_H_

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <functional>
#include <vector>

#include "core/base/context.h"
#include "core/regions/partition.h"

namespace facet {

struct Moments {
  // Weighted sums of one component's value f: times 1, x, y and f.
  struct Component {
    double f = 0;
    double fx = 0;
    double fy = 0;
    double ff = 0;
  };

  int64_t area = 0;
  double mass = 0;  // How much the region's fit counts in the energy.
  // Weighted sums of 1, x, y and their products.
  double w = 0;
  double x = 0;
  double y = 0;
  double xx = 0;
  double xy = 0;
  double yy = 0;
  std::array<Component, 2> components;

  Moments& operator+=(const Moments& other);
};

// Merging spends most of its time in these three, so they are inline.

inline Moments& Moments::operator+=(const Moments& other) {
  area += other.area;
  mass += other.mass;
  w += other.w;
  x += other.x;
  y += other.y;
  xx += other.xx;
  xy += other.xy;
  yy += other.yy;
  for (size_t c = 0; c < components.size(); ++c) {
    components[c].f += other.components[c].f;
    components[c].fx += other.components[c].fx;
    components[c].fy += other.components[c].fy;
    components[c].ff += other.components[c].ff;
  }
  return *this;
}

inline RegionModel RegionModel::Fit(const Moments& sums, double stiffness) {
  const double mean_x = sums.x / sums.w;
  const double mean_y = sums.y / sums.w;
  const double sxx = sums.xx - sums.x * mean_x + stiffness;
  const double sxy = sums.xy - sums.x * mean_y;
  const double syy = sums.yy - sums.y * mean_y + stiffness;
  const double inverse = 1 / (sxx * syy - sxy * sxy);
  RegionModel model;
  for (const int c : {0, 1}) {
    const Moments::Component& values = sums.components[c];
    if (std::isfinite(stiffness)) {
      const double sfx = values.fx - values.f * mean_x;
      const double sfy = values.fy - values.f * mean_y;
      model[c].dx = (syy * sfx - sxy * sfy) * inverse;
      model[c].dy = (sxx * sfy - sxy * sfx) * inverse;
    }
    model[c].offset = values.f / sums.w - model[c].dx * mean_x - model[c].dy * mean_y;
  }
  return model;
}

inline double RegionModel::MeanSquaredError(const Moments& sums) const {
  double sum = 0;
  for (const int c : {0, 1}) {
    const Moments::Component& values = sums.components[c];
    const auto [o, dx, dy] = components[c];
    sum += values.ff + o * (o * sums.w + 2 * (dx * sums.x + dy * sums.y - values.f)) +
           dx * (dx * sums.xx + 2 * (dy * sums.xy - values.fx)) +
           dy * (dy * sums.yy - 2 * values.fy);
  }
  return std::max(0.0, sum / sums.w);
}

// One row's samples: for each pixel its values, their weight in the fit, and its mass.
struct SampleRow {
  std::array<std::vector<float>, 2> values;
  std::vector<float> weight;
  std::vector<float> mass;
};

// Each region's moments. `sample` fills the row that it is given, as far as the image is wide.
std::vector<Moments> SumMoments(const Partition& partition,
                                const std::function<void(int y, SampleRow& row)>& sample,
                                Context& context);

}  // namespace facet

#endif  // FACET_CORE_REGIONS_MOMENTS_H_
