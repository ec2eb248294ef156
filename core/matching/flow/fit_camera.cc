#include "core/matching/flow/fit_camera.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <tuple>
#include <vector>

#include "core/base/eigen.h"
#include "core/base/random.h"
#include "core/base/simd.h"

namespace facet {
namespace {

using Eigen::Vector3d;
using Matrix3 = Eigen::Matrix<double, 3, 3, Eigen::RowMajor>;

constexpr int kVotes = 600;
constexpr int kLeastVotes = 12;
// Each attempt takes the best of some random samples and refits it, both on a few of the votes. The
// best attempt is then refitted on all.
constexpr size_t kFewVotes = 250;
constexpr int kAttempts = 6;
constexpr int kSamples = 24;
constexpr int kRefits = 6;
constexpr int kLastRefits = 3;
// The residual at which a vote counts half: in pixels, and as a share of its motion.
constexpr double kTolerance = 0.5;
constexpr double kRelativeTolerance = 0.01;
// There is no parallax if standing still has this share of its support: before a camera at rest, a
// mover feigns parallax.
constexpr double kRestingShare = 0.3;

// A match about the frame's centre, in units of its longer side.
struct Vote {
  Vector3d from() const { return {x, y, 1}; }
  Vector3d to() const { return {to_x, to_y, 1}; }

  double x;
  double y;
  double to_x;
  double to_y;
  double tolerance;

  double Agreement(double squared_residual) const {
    return tolerance * tolerance / (tolerance * tolerance + squared_residual);
  }
};

// The matrix times the vote's start, written out so that a loop over votes vectorises.
std::tuple<double, double, double> Times(const Matrix3& m, const Vote& vote) {
  const auto row = [&](int i) { return m(i, 0) * vote.x + m(i, 1) * vote.y + m(i, 2); };
  return {row(0), row(1), row(2)};
}

// A step of damped, reweighted Gauss-Newton in a homography and an epipole.
class Step {
 public:
  void Add(double weight, double residual, const Matrix3& by_homography,
           const Vector3d& by_epipole) {
    Vector slopes;
    slopes << Eigen::Matrix<double, 9, 1>::Map(by_homography.data()), by_epipole;
    AddOuterProduct(weight, slopes, moments_);
    sums_ -= weight * residual * slopes;
  }

  void Apply(Matrix3& homography, Vector3d& epipole) {
    // The damping also settles the scales, which the residuals leave open.
    moments_.diagonal().array() += 1e-9 * moments_.trace() + 1e-12;
    const Vector change = moments_.llt().solve(sums_);
    homography += Matrix3::Map(change.data());
    epipole += change.tail<3>();
  }

 private:
  using Vector = Eigen::Matrix<double, 12, 1>;

  Eigen::Matrix<double, 12, 12> moments_ = Eigen::Matrix<double, 12, 12>::Zero();
  Vector sums_ = Vector::Zero();
};

struct Flat {
  Matrix3 homography = Matrix3::Identity();

  double Agreement(const Vote& vote) const {
    const auto [x, y, z] = Times(homography, vote);
    const double du = x / z - vote.to_x;
    const double dv = y / z - vote.to_y;
    return Select(z > 0, vote.Agreement(du * du + dv * dv), 0.0);
  }

  void Refit(std::span<const Vote> votes) {
    Step step;
    for (const Vote& vote : votes) {
      const double agreement = Agreement(vote);
      if (agreement == 0) continue;
      const Vector3d image = homography * vote.from();
      for (const int c : {0, 1}) {
        const Vector3d across = (Vector3d::Unit(c) - vote.to()[c] * Vector3d::UnitZ()) / image.z();
        step.Add(agreement * agreement, across.dot(image), across * vote.from().transpose(),
                 Vector3d::Zero());
      }
    }
    Vector3d unused = Vector3d::Zero();
    step.Apply(homography, unused);
    homography /= homography(2, 2);
  }
};

// A point lies on the line from the epipole to where some plane would take it.
struct Parallax {
  Matrix3 homography;
  Vector3d epipole;

  double Agreement(const Vote& vote) const {
    const auto [x, y, z] = Times(homography, vote);
    const double a = epipole.y() * z - epipole.z() * y;
    const double b = epipole.z() * x - epipole.x() * z;
    const double miss = a * vote.to_x + b * vote.to_y + (epipole.x() * y - epipole.y() * x);
    return Select(a * a + b * b > 0, vote.Agreement(miss * miss / (a * a + b * b)), 0.0);
  }

  void Refit(std::span<const Vote> votes) {
    Step step;
    for (const Vote& vote : votes) {
      const double agreement = Agreement(vote);
      if (agreement == 0) continue;
      const Vector3d image = homography * vote.from();
      const Vector3d line = epipole.cross(image);
      const double norm = line.head<2>().norm();
      const double distance = line.dot(vote.to()) / norm;
      const Vector3d foot = (vote.to() - distance / norm * Vector3d(line.x(), line.y(), 0)) / norm;
      step.Add(agreement * agreement, distance, foot.cross(epipole) * vote.from().transpose(),
               image.cross(foot));
    }
    step.Apply(homography, epipole);
    epipole.normalize();
  }
};

template <typename Model>
struct Supported {
  Model model;
  double support = -1;

  void Consider(const Model& other, std::span<const Vote> votes) {
    std::vector<double> agreements(votes.size());
    VectorFor(0, static_cast<int>(votes.size()),
              [other, vote = votes.data(), out = agreements.data()](int i) {
                out[i] = other.Agreement(vote[i]);
              });
    const double sum = std::accumulate(agreements.begin(), agreements.end(), 0.0);
    if (sum > support) *this = {other, sum};
  }

  void Improve(int refits, std::span<const Vote> votes) {
    Model refitted = model;
    Vectorized([&] {
      for (int i = 0; i < refits; ++i) refitted.Refit(votes);
    });
    Consider(refitted, votes);
  }
};

// The best of the models that sample(draw, attempt) makes from the random votes that draw() gives.
template <typename Model, typename Sample>
Supported<Model> Consensus(std::span<const Vote> votes, Context& context, Sample sample) {
  std::vector<Vote> few;
  for (size_t i = 0; i < votes.size(); i += 1 + votes.size() / (kFewVotes + 1))
    few.push_back(votes[i]);
  std::array<Supported<Model>, kAttempts> attempts;
  context.ParallelFor(kAttempts, [&](int attempt) {
    auto draw = [&, index = 0]() mutable -> const Vote& {
      return votes[RandomBits(attempt, index++) % votes.size()];
    };
    Supported<Model> best;
    for (int i = 0; i < kSamples; ++i) best.Consider(sample(draw, attempt), few);
    best.Improve(kRefits, few);
    attempts[attempt].Consider(best.model, votes);
  });
  Supported<Model> best = *std::ranges::max_element(attempts, {}, &Supported<Model>::support);
  best.Improve(kLastRefits, votes);
  return best;
}

// The heaviest match in each square of a grid.
std::vector<Vote> VotesOf(std::span<const SparseMatch> matches, int width, int height,
                          const Matrix3& to_units) {
  const int side = 1 + static_cast<int>(std::sqrt(1.0 * width * height / kVotes));
  Raster<SparseMatch> heaviest(width / side + 1, height / side + 1, {});
  for (const SparseMatch& match : matches) {
    SparseMatch& held =
        heaviest(static_cast<int>(match.x) / side, static_cast<int>(match.y) / side);
    if (match.weight > held.weight) held = match;
  }
  std::vector<Vote> votes;
  for (const auto& [x, y, u, v, weight] : heaviest.values()) {
    if (weight == 0) continue;
    const Vector3d from = to_units * Vector3d(x, y, 1);
    const Vector3d to = to_units * Vector3d(x + u, y + v, 1);
    votes.push_back(
        {from.x(), from.y(), to.x(), to.y(),
         to_units(0, 0) * (kTolerance + kRelativeTolerance * std::sqrt(u * u + v * v))});
  }
  return votes;
}

BackgroundMotion::Matrix ArrayOf(const Matrix3& matrix) {
  BackgroundMotion::Matrix array;
  Matrix3::Map(array.data()) = matrix;
  return array;
}

}  // namespace

BackgroundMotion FitCamera(std::span<const SparseMatch> matches, int width, int height,
                           CameraPrior prior, Context& context) {
  const double unit = std::max(width, height);
  const Matrix3 to_pixels{{unit, 0, width / 2.0}, {0, unit, height / 2.0}, {0, 0, 1}};
  const Matrix3 to_units = to_pixels.inverse();
  const std::vector<Vote> votes = VotesOf(matches, width, height, to_units);
  if (std::ssize(votes) < kLeastVotes) return {};

  const auto affine = [](auto& draw, int attempt) {
    Matrix3 from;
    Matrix3 to;
    for (int i = 0; i < 3; ++i) {
      const Vote& vote = draw();
      from.col(i) = vote.from();
      to.col(i) = vote.to();
    }
    if (attempt % 2 == 0 && std::abs(from.determinant()) > 1e-6) return Flat{to * from.inverse()};
    // Where few votes agree, one of them is far likelier to be drawn than three.
    Flat shift;
    shift.homography.col(2) += to.col(0) - from.col(0);
    return shift;
  };
  const Supported<Flat> plane = Consensus<Flat>(votes, context, affine);
  // Two points off a plane fix the epipole. Unlike eight points, they do so however much it fills.
  const Supported<Parallax> parallax = Consensus<Parallax>(votes, context, [&](auto& draw, int) {
    const Matrix3& homography = plane.model.homography;
    const auto line = [&]() -> Vector3d {
      const Vote& vote = draw();
      return vote.to().cross(homography * vote.from());
    };
    const Vector3d first = line();
    return Parallax{homography, first.cross(line()).normalized()};
  });

  Supported<Flat> rest;
  rest.Consider({}, votes);
  if (prior.may_rest && rest.support > kRestingShare * parallax.support &&
      2 * rest.support > plane.support) {
    Vectorized([&] {
      for (int i = 0; i < kRefits; ++i) rest.model.Refit(votes);
    });
    return {ArrayOf(to_pixels * rest.model.homography * to_units)};
  }
  BackgroundMotion camera = {ArrayOf(to_pixels * plane.model.homography * to_units)};
  if (plane.support < prior.flat_share * parallax.support) {
    const auto& [homography, epipole] = parallax.model;
    Matrix3 fundamental;
    for (int i = 0; i < 3; ++i) fundamental.col(i) = epipole.cross(homography.col(i));
    camera.fundamental = ArrayOf((to_units.transpose() * fundamental * to_units).normalized());
  }
  return camera;
}

}  // namespace facet
