// Where the motions of two regions meet, and what that says about the things they belong to.

#ifndef FACET_CORE_SCENE_FLOW_SEAMS_H_
#define FACET_CORE_SCENE_FLOW_SEAMS_H_

#include <cstdint>
#include <vector>

#include "core/base/context.h"
#include "core/scene/found_scene.h"
#include "facet/raster.h"

namespace facet {

// Lengths along the boundary between two regions, in pixel edges.
struct SeamLengths {
  SeamLengths& operator+=(const SeamLengths& other) {
    return *this = {length + other.length, joined + other.joined, torn + other.torn,
                    unseen + other.unseen};
  }

  double length = 0;
  double joined = 0;  // The part of it across which the motion goes on without a jump.
  double torn = 0;    // The part with a jump that both sides are sure of.
  double unseen = 0;  // The part that is neither torn nor along an edge of the image.
};

using Seam = BoundaryWith<SeamLengths>;

struct Seams {
  std::vector<Seam> between;
  std::vector<double> rim;  // For each region, its length along the frame's rim or a mask.
};

Seams FindSeams(const RatedPartition& partition, const Image& image, Context& context);

// For each region, from 0 to 1: the chance that a walk across the joined seams ends at a torn one,
// and not at the rim. A still thing is joined to the ground, however near it is.
std::vector<float> Detachment(const Seams& seams, Context& context);

}  // namespace facet

#endif  // FACET_CORE_SCENE_FLOW_SEAMS_H_
