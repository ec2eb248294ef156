// The outline of a layer, described by the distance to its edge.

#ifndef FACET_CORE_EVAL_SYNTHETIC_SHAPE_H_
#define FACET_CORE_EVAL_SYNTHETIC_SHAPE_H_

#include <algorithm>
#include <functional>
#include <vector>

#include "facet/result.h"

namespace facet {

// Angles are in radians, and turn the x axis towards the y axis: clockwise on the screen.
class Shape {
 public:
  static constexpr double kFar = 1e9;  // Past any image, yet safe to compute with.

  Shape() = default;  // Everything.
  static Shape Rectangle(Point center, double width, double height, double angle = 0);
  static Shape Ellipse(Point center, double radius_x, double radius_y, double angle = 0);
  // At least three corners, in either order. The polygon may be concave.
  static Shape Polygon(std::vector<Point> corners);

  // The share of a pixel at `point` that the shape covers. It ramps from 0 to 1 across one pixel.
  double Coverage(Point point) const { return std::clamp(0.5 - distance_(point), 0.0, 1.0); }
  bool Contains(Point point) const { return Coverage(point) >= 0.5; }

  // The corners of a box around the shape.
  Point low() const { return low_; }
  Point high() const { return high_; }

 private:
  Point low_ = {-kFar, -kFar};
  Point high_ = {kFar, kFar};
  // To the edge, negative inside. It has to be accurate only near the edge.
  std::function<double(Point)> distance_ = [](Point) { return -kFar; };
};

}  // namespace facet

#endif  // FACET_CORE_EVAL_SYNTHETIC_SHAPE_H_
