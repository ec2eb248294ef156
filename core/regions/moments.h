// Sums over a region's pixels from which its least-squares model follows. Those of a union are the
// sums of its parts', so the price of a merge needs no pixels.

#ifndef FACET_CORE_REGIONS_MOMENTS_H_
#define FACET_CORE_REGIONS_MOMENTS_H_

#include <array>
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
