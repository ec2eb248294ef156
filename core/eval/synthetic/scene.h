// Scenes of textured layers, rendered as image pairs whose field, labels and occlusion are known.
// Rendering is deterministic and free of noise.

#ifndef FACET_CORE_EVAL_SYNTHETIC_SCENE_H_
#define FACET_CORE_EVAL_SYNTHETIC_SCENE_H_

#include <algorithm>
#include <array>
#include <cstdint>
#include <functional>
#include <vector>

#include "core/eval/synthetic/texture.h"
#include "facet/raster.h"
#include "facet/result.h"

namespace facet {

// The outline of a layer, described by the distance to its edge. Angles are in radians, and turn
// the x axis towards the y axis: clockwise on the screen.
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

// A flat surface, given in the pixels of the left view at time 0. Its models must not fold it over.
struct Layer {
  Shape shape;
  Texture texture;
  AffineModel disparity;
  std::array<AffineModel, 2> motion;  // Its point p is at p + t * motion(p) at time t.
};

struct Scene {
  int width = 0;
  int height = 0;
  std::vector<Layer> layers;  // Back to front: the order decides what is hidden, not the disparity.
};

// The truth is for the first image's pixel centres. Where no layer is, the image is black, the
// field unknown and the label -1.
struct RenderedPair {
  Image first;  // Red, green and blue, rounded to 8 bits, with anti-aliased edges.
  Image second;
  Field truth;
  Raster<int32_t> labels;     // Indices into Scene::layers. A layer may show in several pieces.
  Raster<uint8_t> occlusion;  // 255 where the point is hidden in the second image or outside it.
};

RenderedPair RenderStereo(const Scene& scene);

// The frames at `time` and `time` + 1, so successive steps make a clip.
RenderedPair RenderFlow(const Scene& scene, int time = 0);

// A wall, a floor and three objects, each with its own slant and motion. The layout and the fields
// scale with the size; the seed changes the textures and nudges the objects.
Scene DemoScene(int width, int height, uint64_t seed = 1);

}  // namespace facet

#endif  // FACET_CORE_EVAL_SYNTHETIC_SCENE_H_
