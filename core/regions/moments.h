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

  // Minimises the squared error plus `stiffness` times the squared slopes. An infinite stiffness
  // gives a constant model. The weights' sum must be positive.
  Model Fit(double stiffness) const;
  double MeanSquaredError(const Model& model) const;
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

inline Model Moments::Fit(double stiffness) const {
  const double mean_x = x / w;
  const double mean_y = y / w;
  const double sxx = xx - x * mean_x + stiffness;
  const double sxy = xy - x * mean_y;
  const double syy = yy - y * mean_y + stiffness;
  const double inverse = 1 / (sxx * syy - sxy * sxy);
  Model model;
  for (size_t c = 0; c < components.size(); ++c) {
    const Component& sums = components[c];
    if (std::isfinite(stiffness)) {
      const double sfx = sums.fx - sums.f * mean_x;
      const double sfy = sums.fy - sums.f * mean_y;
      model[c].dx = (syy * sfx - sxy * sfy) * inverse;
      model[c].dy = (sxx * sfy - sxy * sfx) * inverse;
    }
    model[c].offset = sums.f / w - model[c].dx * mean_x - model[c].dy * mean_y;
  }
  return model;
}

inline double Moments::MeanSquaredError(const Model& model) const {
  double sum = 0;
  for (size_t c = 0; c < components.size(); ++c) {
    const Component& sums = components[c];
    const auto [o, dx, dy] = model[c];
    sum += sums.ff + o * (o * w + 2 * (dx * x + dy * y - sums.f)) +
           dx * (dx * xx + 2 * (dy * xy - sums.fx)) + dy * (dy * yy - 2 * sums.fy);
  }
  return std::max(0.0, sum / w);
}

// One row's samples: for each pixel its values, their weight in the fit, and its mass.
struct SampleRow {
  std::array<std::vector<float>, 2> values;
  std::vector<float> weight;
  std::vector<float> mass;
};

// Each region's moments. `sample` fills the row that it is given, which has the image's width.
std::vector<Moments> SumMoments(const Partition& partition,
                                const std::function<void(int y, SampleRow& row)>& sample,
                                Context& context);

}  // namespace facet

#endif  // FACET_CORE_REGIONS_MOMENTS_H_
