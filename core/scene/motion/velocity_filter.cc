#include "core/scene/motion/velocity_filter.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/base/math.h"

namespace facet {
namespace {

using Eigen::Matrix3d;

// In metres a second: how fast a thing may be, and how far that drifts in a second.
constexpr double kAnySpeed = 15;
constexpr double kDrift = 0.7;
constexpr double kOfThePlace = 0.3;  // The share of a way's noise that each of its ends has.
constexpr double kSurprise = 25;     // In variances.
constexpr double kMemory = 0.4;      // In seconds.

}  // namespace

void VelocityFilter::Predict(const Matrix3d& turn, double seconds) {
  seconds_ = seconds;
  if (!std::exchange(measured_, false)) {
    state_.head<3>().setZero();
    spread_.topRows<3>().setZero();
    spread_.leftCols<3>().setZero();
  }
  spread_.diagonal().tail<3>().array() += Square(kDrift) * seconds;
  Matrix6 step;
  step << turn, seconds * turn, Matrix3d::Zero(), turn;
  state_ = step * state_;
  travel_ = turn * travel_;
  spread_ = step * spread_ * step.transpose();
}

double VelocityFilter::progress() const {
  return std::sqrt(
      std::abs(travel_.dot((travel_noise_ + Square(travel_seconds_) * bias_).inverse() * travel_)));
}

void VelocityFilter::Update(const OwnWay& measured) {
  const Eigen::Vector3d miss = measured.way - state_.head<3>();
  const Matrix3d expected = spread_.topLeftCorner<3, 3>() + measured.noise + measured.bias;
  if (steps_ == 0 || miss.dot(expected.inverse() * miss) > kSurprise) {
    const double seconds = seconds_;
    *this = {};
    spread_.topLeftCorner<3, 3>() = kOfThePlace * measured.noise;
    spread_.diagonal().tail<3>().setConstant(Square(kAnySpeed));
    measured_ = true;
    Predict(Matrix3d::Identity(), seconds);
  }
  spread_.topLeftCorner<3, 3>() += (1 - 2 * kOfThePlace) * measured.noise;
  const Eigen::Matrix<double, 6, 3> gain =
      spread_.leftCols<3>() *
      (spread_.topLeftCorner<3, 3>() + kOfThePlace * measured.noise).inverse();
  state_ += gain * (measured.way - state_.head<3>());
  spread_ -= (gain * spread_.topRows<3>()).eval();
  spread_ = ((spread_ + spread_.transpose()) / 2).eval();
  state_.head<3>() -= measured.way;
  bias_ = measured.bias / Square(seconds_);
  const double kept = kMemory / (kMemory + seconds_);
  travel_ = kept * travel_ + measured.way;
  travel_noise_ = Square(kept) * travel_noise_ + measured.noise;
  travel_seconds_ = kept * travel_seconds_ + seconds_;
  measured_ = true;
  gain_ += (measured.misfit_standing - measured.misfit - gain_) / std::min(++steps_, 4);
}

}  // namespace facet
