// What the frames of a stereo clip tell each other: planes, motions and tracks.

#ifndef FACET_CORE_SCENE_STEREO_VIDEO_H_
#define FACET_CORE_SCENE_STEREO_VIDEO_H_

#include <optional>
#include <vector>

#include "core/base/context.h"
#include "core/matching/flow/sparse/sparse_matches.h"
#include "core/matching/matches.h"
#include "core/scene/motion/object_motion.h"
#include "core/scene/stereo_scene.h"
#include "core/scene/tracker.h"

namespace facet {

// What the last left view says about the new one.
struct Foresight {
  Past past;
  std::vector<SparseMatch> matches;  // From the new view to the last.
  SceneMotion forward;               // Of the last regions, to the new view.
  bool lost = false;                 // The camera's motion between them is not known at all.
  Raster<float> last;                // Both views, in grey.
  std::optional<WorkingFrame> next;
};

// All is in the pixels of the working grid. A copy is cheap, and goes on by itself.
class StereoVideo {
 public:
  // `earlier` has the regions of the grey view `last`, for which Follow was called.
  Foresight Foresee(const RatedPartition& earlier, const WorkingFrame& last,
                    const WorkingFrame& left, const FlowTuning& tuning, Context& context);
  // After a cut.
  void Forget() {
    tracker_.EndAll();
    history_ = {};
    fixed_.clear();
  }

  // The new view's scene, which is found with what is remembered. The `overlaps` are those of
  // the foreseen regions with the new ones.
  FoundScene FindScene(const StereoSight& sight, const Foresight& foresight,
                       std::span<const Overlap> overlaps, const StereoSceneSettings& settings,
                       Context& context);

  // Adds the tracks and, with a camera, the motions to the new view's scene. Returns the motions of
  // its regions. `earlier` is null in the first step.
  std::optional<SceneMotion> Follow(const RatedPartition* earlier, const RatedPartition& partition,
                                    const Image& left, const Foresight& foresight,
                                    std::span<const Overlap> overlaps,
                                    const StereoSceneSettings& settings, Interval interval,
                                    FoundScene& scene, Context& context);

  // One for each object of the last step, if the camera's motion was known.
  const std::vector<ObjectMotion>& motions() const { return motions_; }

 private:
  void FindWhatIsFixed(const SampleGrid& grid, const FramePair& frames, const FoundScene& scene);

  FoundScene last_;
  StereoHistory history_;
  StereoCamera camera_;      // Without a calibration, a plausible one.
  std::vector<bool> moved_;  // For each of the last regions: whether it moved by itself.
  Rigid backward_;           // The camera's last sure motion, to the frame before.
  int unsure_steps_ = 0;     // Since then.
  Tracker tracker_;
  std::vector<ObjectMotion> motions_;
  int riding_steps_ = 0;           // In a row, in which something may have been a bonnet.
  std::vector<GridSample> fixed_;  // Of what has proved to be fixed to the camera.
  int spacing_ = 0;                // Of those.
};

}  // namespace facet

#endif  // FACET_CORE_SCENE_STEREO_VIDEO_H_
