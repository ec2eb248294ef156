// The motion of a plane, free or standing still, fitted to matches among which many may be wrong.

#ifndef FACET_CORE_MATCHING_FLOW_MOTION_MODEL_H_
#define FACET_CORE_MATCHING_FLOW_MOTION_MODEL_H_

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>

#include "core/geometry/background_motion.h"
#include "core/matching/flow/sparse/sparse_matches.h"

namespace facet {

// A homography about the point (x, y). Without its tilt it is affine.
struct MotionModel {
  float x = 0;
  float y = 0;
  std::array<float, 3> u = {};  // The value at (x, y), and the slopes along x and y.
  std::array<float, 3> v = {};
  std::array<float, 2> tilt = {};

  Motion At(float at_x, float at_y) const {
    constexpr float kHorizon = -0.6F;  // Keeps the motion finite far from the matches.
    const float dx = at_x - x;
    const float dy = at_y - y;
    const float depth = std::max(tilt[0] * dx + tilt[1] * dy, kHorizon);
    const float scale = 1 / (1 + depth);
    return {(u[0] + u[1] * dx + u[2] * dy - dx * depth) * scale,
            (v[0] + v[1] * dx + v[2] * dy - dy * depth) * scale};
  }
};

inline MotionModel ShiftOf(const SparseMatch& match) {
  return {.x = match.x, .y = match.y, .u = {match.u}, .v = {match.v}};
}

inline MotionModel ModelOf(const BackgroundMotion::Matrix& homography) {
  const auto h = [&](int i) { return static_cast<float>(homography[i] / homography[8]); };
  return {.u = {h(2), h(0) - 1, h(1)}, .v = {h(5), h(3), h(4) - 1}, .tilt = {h(6), h(7)}};
}

// From 1 for a perfect fit down to 0.
float Agreement(const MotionModel& model, const SparseMatch& match);
// The weight of the matches, each times its agreement.
float Support(const MotionModel& model, std::span<const SparseMatch> matches);

// The model that most of the matches' weight agrees with, about the first match. Few matches give
// an affine one. The seed picks the random samples.
MotionModel FitMotionModel(std::span<const SparseMatch> matches, uint64_t seed);

// The motions that the camera's leaves open to a point which stands still.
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

#endif  // FACET_CORE_MATCHING_FLOW_MOTION_MODEL_H_
