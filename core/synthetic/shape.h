// The outline of a layer, described by the distance to its edge.

#ifndef FACET_CORE_SYNTHETIC_SHAPE_H_
#define FACET_CORE_SYNTHETIC_SHAPE_H_

#include <algorithm>
#include <functional>
#include <limits>
#include <vector>

#include "facet/result.h"

namespace facet {

// Angles are in radians, and turn the x axis towards the y axis: clockwise on the screen.
class Shape {
 public:
  Shape() = default;  // Everything.
  static Shape Rectangle(Point center, double width, double height, double angle = 0);
  static Shape Ellipse(Point center, double radius_x, double radius_y, double angle = 0);
  // At least three corners, in either order. The polygon may be concave.
  static Shape Polygon(std::vector<Point> corners);

  // The share of a pixel at `point` that the shape covers. It ramps from 0 to 1 across one pixel.
  double Coverage(Point point) const {
    if (point.x < low_.x - 0.5 || point.x > high_.x + 0.5 ||  //
        point.y < low_.y - 0.5 || point.y > high_.y + 0.5) {
      return 0;
    }
    return std::clamp(0.5 - distance_(point), 0.0, 1.0);
  }
  bool Contains(Point point) const { return Coverage(point) >= 0.5; }

  // The corners of a box around the shape.
  Point low() const { return low_; }
  Point high() const { return high_; }

 private:
  static constexpr double kFar = std::numeric_limits<double>::infinity();

  Point low_ = {-kFar, -kFar};
  Point high_ = {kFar, kFar};
  // To the edge, negative inside. It has to be accurate only near the edge.
  std::function<double(Point)> distance_ = [](Point) { return -kFar; };
};

}  // namespace facet

#endif  // FACET_CORE_SYNTHETIC_SHAPE_H_
