// Where the step of a clip differs from a lone pair.

#ifndef FACET_CORE_PIPELINE_CLIP_STEP_H_
#define FACET_CORE_PIPELINE_CLIP_STEP_H_

#include "core/base/context.h"
#include "core/matching/image_pair.h"
#include "core/matching/working_grid.h"
#include "facet/raster.h"
#include "facet/result.h"

namespace facet {

// The images are those that the method gets: rectified, and with their masks painted over.
class ClipStep {
 public:
  virtual ~ClipStep() = default;

  // Before the method: what the step before knows of this image's pixels, which are the grid's.
  virtual const Past& Foresee(const Image& first, const WorkingGrid& grid, Context& context) = 0;
  virtual RigMemory* rig() { return nullptr; }
  // After it, in place of the search for a lone pair's objects.
  virtual void Follow(const Image& first, const Image& second, Result& result,
                      Context& context) = 0;
};

}  // namespace facet

#endif  // FACET_CORE_PIPELINE_CLIP_STEP_H_
