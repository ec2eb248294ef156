// Finds the camera's motion among matches, of which many are wrong or move by themselves.

#ifndef FACET_CORE_MATCHING_FLOW_FIT_CAMERA_H_
#define FACET_CORE_MATCHING_FLOW_FIT_CAMERA_H_

#include <span>

#include "core/base/context.h"
#include "core/fitting/normal_equations.h"
#include "core/geometry/background_motion.h"
#include "core/matching/flow/motion_model.h"

namespace facet {

struct CameraPrior {
  // There is parallax if the homography has less than this share of the epipolar geometry's
  // support.
  double flat_share = 0.75;
  bool may_rest = true;  // If so, it does where much of the frame stands still.
};

// Each part of the frame has one vote, so that a blank background outvotes a detailed object. With
// few matches the camera stands still.
BackgroundMotion FitCamera(std::span<const SparseMatch> matches, int width, int height,
                           CameraPrior prior, Context& context);

// The misses that it lowers, by the homography's entries and then the epipole's: along an axis from
// where the homography leads, and from the epipolar line. The first has exact slopes at a miss of
// 0.
Linearised<9> MissOfHomography(const Matrix3& homography, const Eigen::Vector3d& from,
                               const Eigen::Vector3d& to, int axis);
Linearised<12> MissOfLine(const Matrix3& homography, const Eigen::Vector3d& epipole,
                          const Eigen::Vector3d& from, const Eigen::Vector3d& to);

}  // namespace facet

#endif  // FACET_CORE_MATCHING_FLOW_FIT_CAMERA_H_
