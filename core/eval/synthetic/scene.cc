#include "core/eval/synthetic/scene.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace facet {
namespace {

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

// The scene as one image shows it: where each layer is at some time, seen from a camera that is
// some baselines to the right of the left one.
class SceneView {
 public:
  static SceneView FromCamera(const Scene& scene, int baselines) {
    SceneView view(scene);
    for (const Layer& layer : scene.layers) {
      view.layers_.emplace_back(layer, Warp::Displacing(layer.disparity, {}, -baselines));
    }
    return view;
  }

  static SceneView AtTime(const Scene& scene, int time) {
    SceneView view(scene);
    for (const Layer& layer : scene.layers) {
      view.layers_.emplace_back(layer, Warp::Displacing(layer.motion[0], layer.motion[1], time));
    }
    return view;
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
  explicit SceneView(const Scene& scene) : scene_(&scene) {}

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

// The truth is the flow from the first view to the second.
RenderedPair RenderViews(const SceneView& first, const SceneView& second) {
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

}  // namespace

RenderedPair RenderStereo(const Scene& scene) {
  RenderedPair pair = RenderViews(SceneView::FromCamera(scene, 0), SceneView::FromCamera(scene, 1));
  pair.truth.components.pop_back();
  for (float& value : pair.truth[0].values()) value = -value;  // Disparity is motion to the left.
  return pair;
}

RenderedPair RenderFlow(const Scene& scene, int time) {
  return RenderViews(SceneView::AtTime(scene, time), SceneView::AtTime(scene, time + 1));
}

}  // namespace facet
