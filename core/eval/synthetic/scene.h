// Scenes of textured layers, rendered as image pairs whose field, labels and occlusion are known.
// Rendering is deterministic and free of noise.

#ifndef FACET_CORE_EVAL_SYNTHETIC_SCENE_H_
#define FACET_CORE_EVAL_SYNTHETIC_SCENE_H_

#include <array>
#include <cstdint>
#include <vector>

#include "core/eval/synthetic/shape.h"
#include "core/eval/synthetic/texture.h"
#include "facet/raster.h"
#include "facet/result.h"

namespace facet {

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
