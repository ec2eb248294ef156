// The last stage: from the working grid to the caller's pixels and the public result.

#ifndef FACET_CORE_PIPELINE_BUILD_RESULT_H_
#define FACET_CORE_PIPELINE_BUILD_RESULT_H_

#include <cstdint>
#include <optional>
#include <vector>

#include "core/base/context.h"
#include "core/matching/working_grid.h"
#include "core/partition/estimate.h"
#include "core/pipeline/plan.h"
#include "core/pipeline/views.h"
#include "core/scene/found_scene.h"
#include "core/scene/motion/scene_motion.h"
#include "facet/result.h"

namespace facet {

// What the scene and the tracks say about the regions on the grid.
struct StepScene {
  FoundScene scene;
  // The rest is for a clip.
  std::vector<int64_t> region_tracks;
  std::optional<SceneMotion> motion;  // To the frame before, for a calibrated stereo clip.
  bool repeated = false;
};

// In two parts, since the first needs no scene and so can be done beside it.
class ResultBuilder {
 public:
  ResultBuilder(const Plan& plan, const Views& views, const WorkingGrid& grid,
                const RatedPartition& partition)
      : plan_(plan), views_(views), grid_(grid), partition_(partition) {}

  void AddRegions(const Estimate& estimate, const Raster<uint8_t>& occlusion, Context& context);
  // A mask can cut a region of the grid in two at the full size. The second takes `next_track`.
  Result Finish(StepScene step, std::vector<Warning> warnings, int64_t& next_track,
                Context& context);

 private:
  void TakeRegions(const RatedPartition& full, Context& context);
  void ClearMasked(Raster<uint8_t>& raster, Context& context) const;
  void FindOrigins(Context& context);
  void AddScene(FoundScene scene);

  const Plan& plan_;
  const Views& views_;
  const WorkingGrid& grid_;
  const RatedPartition& partition_;
  std::vector<int32_t> origins_;  // For each of the result's regions, the one on the grid.
  bool overflowed_ = false;
  Result result_;
};

}  // namespace facet

#endif  // FACET_CORE_PIPELINE_BUILD_RESULT_H_
