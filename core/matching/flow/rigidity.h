// The motions that the camera's leaves open to a point which stands still.

#ifndef FACET_CORE_MATCHING_FLOW_RIGIDITY_H_
#define FACET_CORE_MATCHING_FLOW_RIGIDITY_H_

#include <array>
#include <cstdint>
#include <span>

#include "core/geometry/background_motion.h"
#include "core/matching/flow/motion_model.h"

namespace facet {

class Rigidity {
 public:
  explicit Rigidity(const BackgroundMotion& camera);

  bool has_parallax() const { return has_parallax_; }

  // The squared distance from the epipolar line, or from where the homography leads.
  float SquaredMiss(const SparseMatch& match) const;
  // From 1 for a match that stands still down to 0.
  float Agreement(const SparseMatch& match) const;

  // A still plane near `free`, if it explains the matches nearly as well, and else `free`. It has
  // three unknowns for a homography's eight, so it holds further from the matches.
  MotionModel Prefer(const MotionModel& free, std::span<const SparseMatch> matches) const;
  // Like FitMotionModel, but it also looks for a still plane among random samples, and prefers it.
  MotionModel Fit(std::span<const SparseMatch> matches, uint64_t seed) const;

 private:
  struct Estimator;

  // The still plane of least squares, about the first match, or `fallback` if they fix none.
  template <typename Weight>
  MotionModel Solve(const MotionModel& fallback, std::span<const SparseMatch> matches,
                    Weight weight_of) const;
  MotionModel Refit(const MotionModel& start, std::span<const SparseMatch> matches) const;

  bool has_parallax_;
  std::array<float, 9> m_;  // The fundamental matrix, or without parallax the homography.
  // The homography of each still plane is `base_` + `epipole_` a', for some a.
  BackgroundMotion::Matrix base_;
  std::array<double, 3> epipole_ = {};
};

}  // namespace facet

#endif  // FACET_CORE_MATCHING_FLOW_RIGIDITY_H_
