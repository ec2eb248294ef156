#include "core/eval/synthetic/shape.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace facet {
namespace {

// The distance stops growing at one pixel, which spares most points all divisions and roots.
double SignedDistanceToPolygon(Point point, const std::vector<Point>& corners) {
  double nearest = 1;
  bool inside = false;  // Flips for each edge that a ray to the right crosses.
  Point from = corners.back();
  for (const Point to : corners) {
    const Point edge = {to.x - from.x, to.y - from.y};
    const Point offset = {point.x - from.x, point.y - from.y};
    const double length_squared = edge.x * edge.x + edge.y * edge.y;
    const double cross = edge.x * offset.y - edge.y * offset.x;
    if ((from.y > point.y) != (to.y > point.y) && cross * edge.y > 0) inside = !inside;
    if (cross * cross < length_squared) {
      const double along =
          std::clamp((offset.x * edge.x + offset.y * edge.y) / length_squared, 0.0, 1.0);
      nearest = std::min(nearest, std::hypot(offset.x - along * edge.x, offset.y - along * edge.y));
    }
    from = to;
  }
  return inside ? -nearest : nearest;
}

}  // namespace

Shape Shape::Rectangle(Point center, double width, double height, double angle) {
  const auto corner = [&](double x, double y) {
    return Point{center.x + x * std::cos(angle) - y * std::sin(angle),
                 center.y + x * std::sin(angle) + y * std::cos(angle)};
  };
  const double x = width / 2;
  const double y = height / 2;
  return Polygon({corner(-x, -y), corner(x, -y), corner(x, y), corner(-x, y)});
}

Shape Shape::Ellipse(Point center, double radius_x, double radius_y, double angle) {
  const double cos = std::cos(angle);
  const double sin = std::sin(angle);
  const Point reach = {std::hypot(radius_x * cos, radius_y * sin),
                       std::hypot(radius_x * sin, radius_y * cos)};
  Shape shape;
  shape.low_ = {center.x - reach.x, center.y - reach.y};
  shape.high_ = {center.x + reach.x, center.y + reach.y};
  shape.distance_ = [=](Point point) {
    // (u, v) is on the unit circle at the edge. Dividing by the gradient gives pixels again.
    const double u = ((point.x - center.x) * cos + (point.y - center.y) * sin) / radius_x;
    const double v = ((point.y - center.y) * cos - (point.x - center.x) * sin) / radius_y;
    const double radius = std::sqrt(u * u + v * v);
    if (radius == 0) return -std::min(radius_x, radius_y);
    const Point gradient = {u / radius_x, v / radius_y};
    return (radius - 1) * radius / std::sqrt(gradient.x * gradient.x + gradient.y * gradient.y);
  };
  return shape;
}

Shape Shape::Polygon(std::vector<Point> corners) {
  const auto [left, right] = std::ranges::minmax(corners, {}, &Point::x);
  const auto [top, bottom] = std::ranges::minmax(corners, {}, &Point::y);
  Shape shape;
  shape.low_ = {left.x, top.y};
  shape.high_ = {right.x, bottom.y};
  shape.distance_ = [outline = std::move(corners)](Point point) {
    return SignedDistanceToPolygon(point, outline);
  };
  return shape;
}

}  // namespace facet
