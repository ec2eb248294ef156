#include "core/matching/flow/fit_camera.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <tuple>
#include <vector>

#include "core/base/random.h"
#include "core/base/simd.h"
#include "core/fitting/loss.h"
#include "core/fitting/ransac.h"

namespace facet {
namespace {

using Eigen::Vector3d;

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
  RobustLoss<double> loss;
};

// The matrix times the vote's start, written out so that a loop over votes vectorises.
std::tuple<double, double, double> Times(const Matrix3& m, const Vote& vote) {
  const auto row = [&](int i) { return m(i, 0) * vote.x + m(i, 1) * vote.y + m(i, 2); };
  return {row(0), row(1), row(2)};
}

// The damping also settles the scales, which the misses leave open.
template <int kSize>
Unknowns<kSize> DampedStep(NormalEquations<kSize>& equations) {
  equations.Damp(1e-9 * equations.firmness().sum() + 1e-12);
  return equations.Solve();
}

struct Flat {
  Matrix3 homography = Matrix3::Identity();

  double Agreement(const Vote& vote) const {
    const auto [x, y, z] = Times(homography, vote);
    const double du = x / z - vote.to_x;
    const double dv = y / z - vote.to_y;
    return Select(z > 0, vote.loss.Agreement(du * du + dv * dv), 0.0);
  }

  void Refit(std::span<const Vote> votes) {
    NormalEquations<9> equations;
    for (const Vote& vote : votes) {
      const double agreement = Agreement(vote);
      if (agreement == 0) continue;
      for (const int axis : {0, 1}) {
        const auto [slopes, miss] = MissOfHomography(homography, vote.from(), vote.to(), axis);
        equations.Add(agreement * agreement, slopes, miss);
      }
    }
    homography += DampedStep(equations).reshaped<Eigen::RowMajor>(3, 3);
    homography /= homography(2, 2);
  }
};

// A point lies on the line from the epipole to where some plane would take it.
struct Parallax {
  Matrix3 homography = Matrix3::Identity();
  Vector3d epipole = Vector3d::Zero();

  double Agreement(const Vote& vote) const {
    const auto [x, y, z] = Times(homography, vote);
    const double a = epipole.y() * z - epipole.z() * y;
    const double b = epipole.z() * x - epipole.x() * z;
    const double miss = a * vote.to_x + b * vote.to_y + (epipole.x() * y - epipole.y() * x);
    return Select(a * a + b * b > 0, vote.loss.Agreement(miss * miss / (a * a + b * b)), 0.0);
  }

  void Refit(std::span<const Vote> votes) {
    NormalEquations<12> equations;
    for (const Vote& vote : votes) {
      const double agreement = Agreement(vote);
      if (agreement == 0) continue;
      const auto [slopes, miss] = MissOfLine(homography, epipole, vote.from(), vote.to());
      equations.Add(agreement * agreement, slopes, miss);
    }
    const Unknowns<12> change = DampedStep(equations);
    homography += Matrix3::Map(change.data());
    epipole += change.tail<3>();
    epipole.normalize();
  }
};

template <typename Model>
double SupportOf(const Model& model, std::span<const Vote> votes) {
  std::vector<double> agreements(votes.size());
  VectorFor(0, static_cast<int>(votes.size()),
            [model, vote = votes.data(), out = agreements.data()](int i) {
              out[i] = model.Agreement(vote[i]);
            });
  return std::accumulate(agreements.begin(), agreements.end(), 0.0);
}

// sample(draw, attempt) makes a model from the random votes that draw() gives.
template <typename Model, typename Sample>
struct CameraEstimator {
  Model Make(int /*trial*/) {
    const auto draw = [&]() -> const Vote& {
      return votes[RandomBits(attempt, draws++) % votes.size()];
    };
    return sample(draw, attempt);
  }
  double Score(const Model& model) const { return SupportOf(model, judges); }
  bool Refine(Model& model) const {
    Vectorized([&] { model.Refit(judges); });
    return true;
  }

  const Sample& sample;
  std::span<const Vote> votes;
  std::span<const Vote> judges;
  int attempt = 0;
  int draws = 0;
};

template <typename Model, typename Sample>
Scored<Model> Consensus(std::span<const Vote> votes, Context& context, const Sample& sample) {
  using Estimator = CameraEstimator<Model, Sample>;
  std::vector<Vote> few;
  for (size_t i = 0; i < votes.size(); i += 1 + votes.size() / (kFewVotes + 1))
    few.push_back(votes[i]);
  std::array<Scored<Model>, kAttempts> attempts;
  context.ParallelFor(kAttempts, [&](int attempt) {
    const Model model = Ransac<Model>(Estimator{sample, votes, few, attempt}, {},
                                      {.trials = kSamples, .refinements = kRefits, .checked = true})
                            .model;
    attempts[attempt].KeepBetter(model, SupportOf(model, votes));
  });
  return Ransac(Estimator{sample, votes, votes},
                std::ranges::max(attempts, {}, &Scored<Model>::score),
                {.refinements = kLastRefits, .checked = true});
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
    const double tolerance =
        to_units(0, 0) * (kTolerance + kRelativeTolerance * std::sqrt(u * u + v * v));
    votes.push_back({from.x(), from.y(), to.x(), to.y(), {tolerance * tolerance}});
  }
  return votes;
}

}  // namespace

Linearised<9> MissOfHomography(const Matrix3& homography, const Vector3d& from, const Vector3d& to,
                               int axis) {
  const Vector3d image = homography * from;
  const Vector3d across = (Vector3d::Unit(axis) - to[axis] * Vector3d::UnitZ()) / image.z();
  Linearised<9> result = {.miss = -across.dot(image)};
  Matrix3::Map(result.slopes.data()) = across * from.transpose();
  return result;
}

Linearised<12> MissOfLine(const Matrix3& homography, const Vector3d& epipole, const Vector3d& from,
                          const Vector3d& to) {
  const Vector3d image = homography * from;
  const Vector3d line = epipole.cross(image);
  const double norm = line.head<2>().norm();
  const double distance = line.dot(to) / norm;
  const Vector3d foot = (to - distance / norm * Vector3d(line.x(), line.y(), 0)) / norm;
  Linearised<12> result = {.miss = -distance};
  Matrix3::Map(result.slopes.data()) = foot.cross(epipole) * from.transpose();
  result.slopes.tail<3>() = image.cross(foot);
  return result;
}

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
  const Scored<Flat> plane = Consensus<Flat>(votes, context, affine);
  // Two points off a plane fix the epipole. Unlike eight points, they do so however much it fills.
  const Scored<Parallax> parallax = Consensus<Parallax>(votes, context, [&](auto& draw, int) {
    const Matrix3& homography = plane.model.homography;
    const auto line = [&]() -> Vector3d {
      const Vote& vote = draw();
      return vote.to().cross(homography * vote.from());
    };
    const Vector3d first = line();
    return Parallax{homography, first.cross(line()).normalized()};
  });

  Scored<Flat> rest = {{}, SupportOf(Flat(), votes)};
  if (prior.may_rest && rest.score > kRestingShare * parallax.score &&
      2 * rest.score > plane.score) {
    Vectorized([&] {
      for (int i = 0; i < kRefits; ++i) rest.model.Refit(votes);
    });
    return {ArrayOf(to_pixels * rest.model.homography * to_units)};
  }
  BackgroundMotion camera = {ArrayOf(to_pixels * plane.model.homography * to_units)};
  if (plane.score < prior.flat_share * parallax.score) {
    const auto& [homography, epipole] = parallax.model;
    Matrix3 fundamental;
    for (int i = 0; i < 3; ++i) fundamental.col(i) = epipole.cross(homography.col(i));
    camera.fundamental = ArrayOf((to_units.transpose() * fundamental * to_units).normalized());
  }
  return camera;
}

}  // namespace facet
