// What the frames of a stereo clip tell each other: planes, motions and tracks.

#ifndef FACET_CORE_SCENE_STEREO_VIDEO_H_
#define FACET_CORE_SCENE_STEREO_VIDEO_H_

#include <memory>
#include <optional>
#include <vector>

#include "core/base/context.h"
#include "core/matching/flow/sparse/sparse_matches.h"
#include "core/matching/past.h"
#include "core/matching/working_grid.h"
#include "core/scene/motion/scene_motion.h"
#include "core/scene/motion/velocity.h"
#include "core/scene/repeats.h"
#include "core/scene/stereo_scene.h"
#include "core/scene/tracker.h"
#include "core/scene/tracks.h"

namespace facet {

// A copy is cheap, and goes on by itself.
class StereoVideo {
 public:
  // Matches the new left view with the last one, and carries the last planes into it. Both are in
  // the pixels of the grid, which must stay the same.
  Past Foresee(const Image& left, const WorkingGrid& grid, const FlowTuning& tuning,
               Context& context);

  // Adds the motions and tracks to that frame's result, and remembers it. With `settings` it also
  // finds the ground and the objects. `past` is what Foresee returned.
  void Follow(const Image& left, const Past& past,
              const std::optional<StereoSceneSettings>& settings, Result& result, Context& context);

 private:
  struct Frame {
    Image grey;  // These two are in the grid's pixels.
    Past planes;
    Result result;        // Only what the search for motions reads.
    StereoCamera camera;  // Without a calibration, a plausible one.
  };

  // `moved` says for each region whether it goes on from one that moved, and then whether it does.
  void AddMotions(const std::optional<StereoSceneSettings>& settings, Interval since,
                  std::vector<bool>& moved, Result& result, Context& context);

  std::shared_ptr<const Frame> last_;
  std::vector<bool> moved_;  // For each of its regions: whether it moved by itself.
  Rigid backward_;           // The camera's last sure motion, to the frame before.
  int unsure_steps_ = 0;     // Since then.
  Repeats repeats_;
  std::optional<double> new_frame_time_;  // Of the last frame that was no repeat.
  Tracks tracks_;
  Tracker tracker_;

  // These are of the step under way.
  std::optional<WorkingGrid> grid_;
  Image grey_;
  std::vector<SparseMatch> matches_;  // From the new frame to the last.
};

}  // namespace facet

#endif  // FACET_CORE_SCENE_STEREO_VIDEO_H_
