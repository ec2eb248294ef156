// What a region holds: a plane of disparity, or an affine motion.

#ifndef FACET_CORE_REGIONS_REGION_MODEL_H_
#define FACET_CORE_REGIONS_REGION_MODEL_H_

#include <array>

#include "facet/result.h"

namespace facet {

struct Moments;

// How another grid of pixels lies over this one, along one axis: a position p is offset + slope * p
// there, and a length is `share` times as long. The slope is negative for a mirror image.
struct AxisMap {
  double offset = 0;
  double slope = 1;
  double share = 1;
};

struct RegionModel {
  // Minimises the squared error plus `stiffness` times the squared slopes. An infinite stiffness
  // gives a constant model. The weights' sum must be positive.
  static RegionModel Fit(const Moments& sums, double stiffness);
  double MeanSquaredError(const Moments& sums) const;

  AffineModel& operator[](int component) { return components[component]; }
  const AffineModel& operator[](int component) const { return components[component]; }

  // The same field in the pixels of another grid, and back.
  RegionModel Into(AxisMap x, AxisMap y) const;
  RegionModel OutOf(AxisMap x, AxisMap y) const;
  // The same motion as a function of where it ends. One that is no motion of a surface, since it
  // shrinks that to nearly nothing, becomes the shift of `centre`.
  RegionModel AtItsTargets(Point centre) const;

  std::array<AffineModel, 2> components;  // The second stays zero for disparity.
};

}  // namespace facet

#endif  // FACET_CORE_REGIONS_REGION_MODEL_H_
