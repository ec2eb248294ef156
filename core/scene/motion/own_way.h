// Measures how far a thing has gone over the ground in one step, on the images themselves.

#ifndef FACET_CORE_SCENE_MOTION_OWN_WAY_H_
#define FACET_CORE_SCENE_MOTION_OWN_WAY_H_

#include <span>

#include "core/regions/describe.h"
#include "core/scene/motion/rigid.h"

namespace facet {

// Two stereo frames.
struct FramePair {
  const RatedPartition& later;
  const RatedPartition& earlier;
  std::span<const int64_t> earlier_tracks;  // Of the object of each of its regions, or 0.
  const Raster<float>& later_grey;
  const Raster<float>& earlier_grey;
  Rigid still;  // What stands still goes by this from the later to the earlier.
  const StereoCamera& camera;
};

// In metres, in the later camera's axes.
struct OwnWay {
  Eigen::Vector3d way;
  Eigen::Matrix3d noise;  // The covariance of what changes from step to step,
  Eigen::Matrix3d bias;   // and of what does not: the errors of the depth and the camera's motion.
  // The share of the thing that the frames show unlike: if it goes this way, and if it stands.
  double misfit = 0;
  double misfit_standing = 0;
  double unseen = 0;  // The share that the earlier frame does not show, in either case.
  double detail = 0;  // How much of it has any, from 0 to 1.
};

// The search starts from the way that is `expected`, unless one of the `others` is clearly better.
OwnWay MeasureOwnWay(const Object& object, const FramePair& frames, const Eigen::Vector3d& expected,
                     std::span<const Eigen::Vector3d> others);

// Whether its details keep their place in the view, though the camera has moved.
bool Rides(const Object& object, const FramePair& frames);

}  // namespace facet

#endif  // FACET_CORE_SCENE_MOTION_OWN_WAY_H_
