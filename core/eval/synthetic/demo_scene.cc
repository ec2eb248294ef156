#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>
#include <vector>

#include "core/base/random.h"
#include "core/eval/synthetic/scene.h"

namespace facet {
namespace {

AffineModel ModelThrough(Point point, double value, double dx, double dy) {
  return {value - dx * point.x - dy * point.y, dx, dy};
}

// Shifts `center` by `shift`, and grows and turns the layer about it by small fractions.
std::array<AffineModel, 2> MotionAbout(Point center, Point shift, double growth, double turn) {
  return {ModelThrough(center, shift.x, growth, -turn),
          ModelThrough(center, shift.y, turn, growth)};
}

Shape FivePointedStar(Point center, double radius, double angle) {
  std::vector<Point> corners;
  for (int i = 0; i < 10; ++i) {
    const double reach = i % 2 == 0 ? radius : 0.58 * radius;
    const double direction = angle + i * std::numbers::pi / 5;
    corners.push_back(
        {center.x + reach * std::sin(direction), center.y - reach * std::cos(direction)});
  }
  return Shape::Polygon(std::move(corners));
}

}  // namespace

Scene DemoScene(int width, int height, uint64_t seed) {
  // Lengths below are in the pixels of a 640 by 480 picture. Slopes need no scaling.
  const double unit = std::min(width / 640.0, height / 480.0);
  const auto place = [&](double x, double y) { return Point{x * width / 640, y * height / 480}; };
  const auto shift = [&](double x, double y) { return Point{x * unit, y * unit}; };
  uint64_t draws = 0;
  const auto nudge = [&](double most) { return most * (2 * RandomFraction(seed, draws++) - 1); };
  const auto place_near = [&](double x, double y) {
    const double nudged_x = x + nudge(10);
    return place(nudged_x, y + nudge(10));
  };
  const auto paint = [&](Texture::Color color) {
    return Texture{.seed = RandomBits(seed, draws++), .color = color};
  };

  const Point middle = place(320, 240);
  const Point horizon = place(320, 320);
  const Point panel = place_near(165, 215);
  const Point ball = place_near(335, 330);
  const Point star = place_near(490, 150);
  // Slopes across the whole picture shrink where it is wider or taller than four to three.
  const Point spread = {640 * unit / width, 480 * unit / height};

  Scene scene = {.width = width, .height = height};
  scene.layers = {
      {.texture = paint({0.42F, 0.54F, 0.68F}),
       .disparity = ModelThrough(middle, 6 * unit, 0.006 * spread.x, 0),
       .motion = {ModelThrough(middle, -2 * unit, 0.002 * spread.x, 0),
                  ModelThrough(middle, -0.5 * unit, 0, 0.002 * spread.y)}},
      {.shape =
           Shape::Polygon({place(-640, 368), place(1280, 272), place(1280, 960), place(-640, 960)}),
       .texture = paint({0.42F, 0.52F, 0.3F}),
       .disparity = ModelThrough(horizon, 12 * unit, 0.004 * spread.x, 0.06 * spread.y),
       .motion = {ModelThrough(horizon, -4.5 * unit, 0, -0.015 * spread.y),
                  ModelThrough(horizon, 1.5 * unit, 0, 0.004 * spread.y)}},
      {.shape = Shape::Rectangle(panel, 180 * unit, 260 * unit, -0.14 + nudge(0.05)),
       .texture = paint({0.68F, 0.36F, 0.28F}),
       .disparity = ModelThrough(panel, 22 * unit, -0.03, 0.004),
       .motion = MotionAbout(panel, shift(6, 2), 0, 0.012)},
      {.shape = Shape::Ellipse(ball, 115 * unit, 82 * unit, 0.35 + nudge(0.1)),
       .texture = paint({0.5F, 0.38F, 0.66F}),
       .disparity = ModelThrough(ball, 32 * unit, 0.015, 0.025),
       .motion = MotionAbout(ball, shift(2, -6), 0.015, 0)},
      {.shape = FivePointedStar(star, 115 * unit, 0.2 + nudge(0.15)),
       .texture = paint({0.72F, 0.6F, 0.24F}),
       .disparity = ModelThrough(star, 26 * unit, 0.02, -0.015),
       .motion = MotionAbout(star, shift(-1, 6.5), 0, -0.018)},
  };
  return scene;
}

}  // namespace facet
