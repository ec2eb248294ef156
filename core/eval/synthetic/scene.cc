#include "core/eval/synthetic/scene.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <utility>
#include <vector>

#include "core/base/random.h"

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

// An affine map of the plane.
struct Warp {
  AffineModel x;
  AffineModel y;

  // Takes p to p + scale * (u(p), v(p)).
  static Warp Displacing(const AffineModel& u, const AffineModel& v, double scale) {
    return {{scale * u.offset, 1 + scale * u.dx, scale * u.dy},
            {scale * v.offset, scale * v.dx, 1 + scale * v.dy}};
  }

  Point operator()(Point point) const { return {x.At(point.x, point.y), y.At(point.x, point.y)}; }

  Warp Inverse() const {
    const double scale = 1 / (x.dx * y.dy - x.dy * y.dx);
    return {{scale * (x.dy * y.offset - y.dy * x.offset), scale * y.dy, -scale * x.dy},
            {scale * (y.dx * x.offset - x.dx * y.offset), -scale * y.dx, scale * x.dx}};
  }
};

// A layer as it lies in one image.
class PlacedLayer {
 public:
  PlacedLayer(const Layer& layer, const Warp& to_image)
      : layer_(&layer), to_image_(to_image), to_layer_(to_image.Inverse()) {
    // With a margin for the soft edge.
    const Shape& shape = layer.shape;
    for (const double x : {shape.low().x - 1, shape.high().x + 1}) {
      for (const double y : {shape.low().y - 1, shape.high().y + 1}) {
        const Point corner = to_image({x, y});
        low_ = {std::min(low_.x, corner.x), std::min(low_.y, corner.y)};
        high_ = {std::max(high_.x, corner.x), std::max(high_.y, corner.y)};
      }
    }
  }

  double Coverage(Point point) const {
    if (point.x < low_.x || point.x > high_.x || point.y < low_.y || point.y > high_.y) return 0;
    return layer_->shape.Coverage(to_layer_(point));
  }

  Texture::Color ColorAt(Point point) const { return layer_->texture.At(to_layer_(point)); }

  // Where a point of this image lies in another image of the same layer.
  Point Follow(Point point, const PlacedLayer& other) const {
    return other.to_image_(to_layer_(point));
  }

 private:
  const Layer* layer_;
  Warp to_image_;
  Warp to_layer_;
  Point low_ = {Shape::kFar, Shape::kFar};  // A box around the layer, in the image.
  Point high_ = {-Shape::kFar, -Shape::kFar};
};

// The scene as one image shows it, with each layer where its warp takes it.
class SceneView {
 public:
  template <typename WarpOf>
  SceneView(const Scene& scene, WarpOf warp_of) : scene_(&scene) {
    for (const Layer& layer : scene.layers) layers_.emplace_back(layer, warp_of(layer));
  }

  const PlacedLayer& operator[](int layer) const { return layers_[layer]; }

  // The front layer at an image point among those after `behind`; or else `behind` itself.
  int FrontLayer(Point point, int behind = -1) const {
    int layer = LastLayer();
    while (layer > behind && layers_[layer].Coverage(point) < 0.5) --layer;
    return layer;
  }

  // Whether that layer is what the image shows at a point that lies on it.
  bool Shows(int layer, Point point) const {
    return point.x >= -0.5 && point.x < scene_->width - 0.5 &&   //
           point.y >= -0.5 && point.y < scene_->height - 0.5 &&  //
           FrontLayer(point, layer) == layer;
  }

  Image Render() const {
    Image image;
    for (int c = 0; c < 3; ++c) image.channels.emplace_back(scene_->width, scene_->height);
    for (int y = 0; y < scene_->height; ++y) {
      for (int x = 0; x < scene_->width; ++x) {
        const Texture::Color color = ColorAt({static_cast<double>(x), static_cast<double>(y)});
        for (int c = 0; c < 3; ++c) image.channels[c](x, y) = RoundTo8Bits(color[c]);
      }
    }
    return image;
  }

 private:
  int LastLayer() const { return static_cast<int>(layers_.size()) - 1; }

  // Blends from the front, so that hidden textures are never sampled.
  Texture::Color ColorAt(Point point) const {
    Texture::Color sum = {};
    float uncovered = 1;
    for (int index = LastLayer(); index >= 0 && uncovered > 0; --index) {
      const float share = uncovered * static_cast<float>(layers_[index].Coverage(point));
      if (share == 0) continue;
      const Texture::Color color = layers_[index].ColorAt(point);
      for (int c = 0; c < 3; ++c) sum[c] += share * color[c];
      uncovered -= share;
    }
    return sum;
  }

  const Scene* scene_;
  std::vector<PlacedLayer> layers_;
};

// The truth is the flow from the view at `step` to the next. warp_of(layer, step) places a layer.
template <typename WarpOf>
RenderedPair RenderViews(const Scene& scene, int step, WarpOf warp_of) {
  const SceneView first(scene, [&](const Layer& layer) { return warp_of(layer, step); });
  const SceneView second(scene, [&](const Layer& layer) { return warp_of(layer, step + 1); });
  RenderedPair pair = {.first = first.Render(), .second = second.Render()};
  const int width = pair.first.width();
  const int height = pair.first.height();
  pair.truth.components.assign(2, {width, height, std::numeric_limits<float>::quiet_NaN()});
  pair.labels = {width, height};
  pair.occlusion = {width, height, 0};
  for (int y = 0; y < height; ++y) {
    for (int x = 0; x < width; ++x) {
      const Point from = {static_cast<double>(x), static_cast<double>(y)};
      const int layer = first.FrontLayer(from);
      pair.labels(x, y) = layer;
      if (layer < 0) continue;
      const Point to = first[layer].Follow(from, second[layer]);
      pair.truth[0](x, y) = static_cast<float>(to.x - from.x);
      pair.truth[1](x, y) = static_cast<float>(to.y - from.y);
      if (!second.Shows(layer, to)) pair.occlusion(x, y) = 255;
    }
  }
  return pair;
}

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

RenderedPair RenderStereo(const Scene& scene) {
  RenderedPair pair = RenderViews(scene, 0, [](const Layer& layer, int baselines) {
    return Warp::Displacing(layer.disparity, {}, -baselines);
  });
  pair.truth.components.pop_back();
  for (float& value : pair.truth[0].values()) value = -value;  // Disparity is motion to the left.
  return pair;
}

RenderedPair RenderFlow(const Scene& scene, int time) {
  return RenderViews(scene, time, [](const Layer& layer, int at) {
    return Warp::Displacing(layer.motion[0], layer.motion[1], at);
  });
}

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
