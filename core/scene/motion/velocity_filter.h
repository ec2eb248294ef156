// What the steps of a track add up to.

#ifndef FACET_CORE_SCENE_MOTION_VELOCITY_FILTER_H_
#define FACET_CORE_SCENE_MOTION_VELOCITY_FILTER_H_

#include "core/scene/motion/own_way.h"

namespace facet {

// A Kalman filter of a thing's place and velocity over the ground, in the newest camera's axes. The
// place counts from the last measured one. So noise that one step adds and the next takes away
// cancels, and a thing that creeps shows in the end.
class VelocityFilter {
 public:
  // `turn` takes the last camera's axes into the new one's.
  void Predict(const Eigen::Matrix3d& turn, double seconds);
  // With the way of those seconds. One that is far from all expectation starts the filter anew.
  void Update(const OwnWay& measured);

  // In metres a second.
  Eigen::Vector3d velocity() const { return state_.tail<3>(); }
  Eigen::Matrix3d covariance() const { return spread_.bottomRightCorner<3, 3>() + bias_; }
  int steps() const { return steps_; }  // Since it started.
  // By how much standing still has fitted the images worse, of late.
  double gain() const { return gain_; }
  // The recent ways together, over their deviation if the thing stood. That allows for no drift.
  double progress() const;

 private:
  using Matrix6 = Eigen::Matrix<double, 6, 6>;

  Unknowns<6> state_ = Unknowns<6>::Zero();
  Matrix6 spread_ = Matrix6::Zero();
  Eigen::Matrix3d bias_ = Eigen::Matrix3d::Zero();
  Eigen::Vector3d travel_ = Eigen::Vector3d::Zero();
  Eigen::Matrix3d travel_noise_ = Eigen::Matrix3d::Zero();
  double travel_seconds_ = 0;
  double seconds_ = 0;
  bool measured_ = false;  // In the last frame.
  int steps_ = 0;
  double gain_ = 0;
};

}  // namespace facet

#endif  // FACET_CORE_SCENE_MOTION_VELOCITY_FILTER_H_
