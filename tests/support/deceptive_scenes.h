// Pairs on which a solver is easily sure and wrong. The public scenes have few such places, or no
// truth there.

#ifndef FACET_TESTS_SUPPORT_DECEPTIVE_SCENES_H_
#define FACET_TESTS_SUPPORT_DECEPTIVE_SCENES_H_

#include <cstdint>

#include "core/eval/synthetic/scene.h"

namespace facet {

enum class Deception {
  kFence,    // A mesh of wires, two pixels wide, before a wall.
  kSky,      // Blank, infinitely far and still, above a wall.
  kBars,     // Black and still, on two sides of a picture.
  kOverlay,  // Still strokes, like those of a caption, over a picture.
};

// Layer 0 is the wall or the picture, and all others deceive. The seed varies textures, layout and
// motion. The images have a little noise, unless the seed is a multiple of three.
RenderedPair RenderDeception(Deception kind, Problem problem, uint64_t seed);

}  // namespace facet

#endif  // FACET_TESTS_SUPPORT_DECEPTIVE_SCENES_H_
