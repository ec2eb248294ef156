// Rigid motions between two stereo frames, and how they are fitted to matches.
//
// A point is a ray with a depth of 1 and an inverse depth, so that one at infinity is nothing
// special. Lengths are in metres.

#ifndef FACET_CORE_SCENE_MOTION_RIGID_H_
#define FACET_CORE_SCENE_MOTION_RIGID_H_

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "core/base/eigen.h"
#include "core/fitting/normal_equations.h"
#include "facet/calibration.h"
#include "facet/raster.h"
#include "facet/result.h"

namespace facet {

// Where a frame shows a point.
struct Sight {
  Eigen::Vector3d InSpace(const StereoCamera& camera) const;

  double x = 0;
  double y = 0;
  double disparity = 0;
};

struct Rigid {
  // Where the other frame shows a point of this one. NaN if that lies behind its camera.
  Sight Carry(const Sight& sight, const StereoCamera& camera) const;
  // The same for a plane of disparity. There is none if it is seen edge on.
  std::optional<AffineModel> Carry(const AffineModel& plane, const StereoCamera& camera) const;
  // The way there for some pixels of a row, whose disparities are given.
  void FlowInRow(int y, int begin, int end, const float* disparity, const StereoCamera& camera,
                 Field& flow) const;

  // Followed by a small turn about each axis, and then a shift.
  Rigid Changed(const Unknowns<6>& change) const;
  Rigid Inverse() const { return {rotation.transpose(), -rotation.transpose() * translation}; }
  Eigen::Vector3d operator*(const Eigen::Vector3d& point) const {
    return rotation * point + translation;
  }

  Eigen::Matrix3d rotation = Eigen::Matrix3d::Identity();
  Eigen::Vector3d translation = Eigen::Vector3d::Zero();
};

// One point as both frames show it.
struct Pairing {
  // From 1 if the motion explains it, down to 0.
  double Agreement(const Rigid& motion, const StereoCamera& camera) const;
  // In x, y and disparity, by the unknowns of Rigid::Changed.
  std::array<Linearised<6>, 3> Misses(const Rigid& motion, const StereoCamera& camera) const;

  Sight from;
  Sight to;  // Its disparity is NaN if that is not known.
  int region = 0;
};

// At most so many, evenly spread.
std::vector<Pairing> Thin(std::span<const Pairing> pairings, size_t most);

double Support(const Rigid& motion, std::span<const Pairing> pairings, const StereoCamera& camera);

// The motion that most pairings agree with. `start` competes, and is where each search begins.
Rigid FitCameraMotion(std::span<const Pairing> pairings, const Rigid& start,
                      const StereoCamera& camera);
// The same for one thing, which is too small to show a turn well, and so keeps near that of
// `still`.
Rigid FitOwnMotion(std::span<const Pairing> pairings, const Rigid& still,
                   const StereoCamera& camera);

}  // namespace facet

#endif  // FACET_CORE_SCENE_MOTION_RIGID_H_
