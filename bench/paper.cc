// The paper's experiments that need the core's insides. figures/paper.py has the others.

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "bench/support/program.h"
#include "core/image/filters.h"
#include "core/paper/admm.h"
#include "core/paper/block_match.h"
#include "core/paper/data_term.h"
#include "core/pipeline/option_table.h"
#include "tests/worlds/boundary_scenes.h"

namespace facet::bench {
namespace {

// Algorithm 1 as one would write it from the paper, as the baseline for the preset's speed: one
// core, doubles, and the usual dynamic programme with its early exit. Only disparity takes a box.
template <int kComponents>
class PlainSolver {
 public:
  PlainSolver(const BrightnessTerm& data, const Field& guess)
      : data_(data),
        width_(guess.width()),
        height_(guess.height()),
        u_(guess[0].size()),
        q1_(u_.size()),
        q2_(u_.size()),
        sums_(std::max(width_, height_) + 1),
        squares_(sums_.size()),
        best_(sums_.size()),
        winner_(sums_.size()) {
    for (size_t i = 0; i < u_.size(); ++i) {
      for (int c = 0; c < kComponents; ++c) u_[i][c] = guess[c][i];
    }
    v_ = w_ = u_;
  }

  Field Run(std::optional<Range> box, const AdmmOptions& options) {
    double eta = options.eta;
    for (int step = 0; step < options.iterations; ++step, eta *= options.sigma) {
      SolveData(eta, box);
      const double gamma = 2 * options.lambda / eta;
      for (int x = 0; x < width_; ++x) SolveLine(x, width_, height_, gamma, v_, q1_);
      for (int y = 0; y < height_; ++y) SolveLine(y * width_, 1, width_, gamma, w_, q2_);
    }
    Field field = MakeField(kComponents, width_, height_);
    for (size_t i = 0; i < u_.size(); ++i) {
      for (int c = 0; c < kComponents; ++c) field[c][i] = static_cast<float>(u_[i][c]);
    }
    return field;
  }

 private:
  using Value = std::array<double, kComponents>;

  void SolveData(double eta, std::optional<Range> box) {
    for (size_t i = 0; i < u_.size(); ++i) {
      double residual = -data_.b()[i];
      double norm = 2 * eta;
      for (int c = 0; c < kComponents; ++c) {
        const double a = data_.a()[c][i];
        u_[i][c] = (v_[i][c] - q1_[i][c] + w_[i][c] - q2_[i][c]) / 2;
        residual += a * u_[i][c];
        norm += a * a;
      }
      for (int c = 0; c < kComponents; ++c) u_[i][c] -= data_.a()[c][i] * residual / norm;
      if (box) u_[i][0] = std::clamp<double>(u_[i][0], box->min, box->max);
    }
  }

  double Deviation(int l, int r) const {
    double norm = 0;
    for (int c = 0; c < kComponents; ++c) {
      norm += (sums_[r][c] - sums_[l][c]) * (sums_[r][c] - sums_[l][c]);
    }
    return squares_[r] - squares_[l] - norm / (r - l);
  }

  // Fits u + q along one line, and updates q.
  void SolveLine(int first, int stride, int length, double gamma, std::vector<Value>& fit,
                 std::vector<Value>& q) {
    for (int r = 1; r <= length; ++r) {
      const int i = first + (r - 1) * stride;
      squares_[r] = squares_[r - 1];
      for (int c = 0; c < kComponents; ++c) {
        q[i][c] += u_[i][c];
        sums_[r][c] = sums_[r - 1][c] + q[i][c];
        squares_[r] += q[i][c] * q[i][c];
      }
      double best = Deviation(0, r);
      int winner = 0;
      for (int l = r - 1; l > 0; --l) {
        const double last_segment = gamma + Deviation(l, r);
        if (last_segment > best) break;
        if (best_[l] + last_segment < best) {
          best = best_[l] + last_segment;
          winner = l;
        }
      }
      best_[r] = best;
      winner_[r] = winner;
    }
    for (int r = length; r > 0; r = winner_[r]) {
      const int l = winner_[r];
      for (int c = 0; c < kComponents; ++c) {
        const double mean = (sums_[r][c] - sums_[l][c]) / (r - l);
        for (int i = first + l * stride; i < first + r * stride; i += stride) {
          fit[i][c] = mean;
          q[i][c] -= mean;
        }
      }
    }
  }

  const BrightnessTerm& data_;
  const int width_;
  const int height_;
  std::vector<Value> u_, v_, w_, q1_, q2_;
  std::vector<Value> sums_;
  std::vector<double> squares_;
  std::vector<double> best_;
  std::vector<int> winner_;
};

// Prints the scene's row, and returns the ratio of the times.
double CompareSpeed(const std::filesystem::path& data, const char* name, double lambda) {
  // The two solvers take turns, and each counts with its quickest run.
  constexpr int kTurns = 3;
  constexpr int kSolvesInTurn = 3;
  const ScenePair scene = OrThrow(LoadScene(data, name));
  Options options = OptionsFor(scene, Preset::kPaper);
  options.lambda = lambda;
  const double bytes = BytesPerPixel(scene, options);

  const bool flow = scene.problem == Problem::kFlow;
  const Range range = {flow ? -scene.range : 0, scene.range};
  const auto box = flow ? std::nullopt : std::optional(range);
  Context context({.threads = 1});
  const Raster<float> first = ToGrey(scene.inputs.first, context);
  const Raster<float> second = ToGrey(scene.inputs.second, context);
  const Field guess =
      MatchBlocks(first, second, {.components = flow ? 2 : 1, .range = range}, context).field;
  const BrightnessTerm term(first, second, guess, box, context);

  Field plain;
  Result result;
  double preset_ms = INFINITY;
  double plain_ms = INFINITY;
  for (int turn = 0; turn < kTurns; ++turn) {
    for (int i = 0; i < kSolvesInTurn; ++i) {
      result = Solve(scene, options);
      preset_ms = std::min(preset_ms, result.summary.solve_ms);
    }
    const auto start = std::chrono::steady_clock::now();
    plain = flow ? PlainSolver<2>(term, guess).Run(box, {.lambda = lambda})
                 : PlainSolver<1>(term, guess).Run(box, {.lambda = lambda});
    const std::chrono::duration<double> time = std::chrono::steady_clock::now() - start;
    plain_ms = std::min(plain_ms, 1000 * time.count());
  }
  const auto error = [&](const Field& field) {
    return scene.truth.empty() ? "" : Fixed(OrThrow(Evaluate(field, scene.truth)).mean_error, 3);
  };
  PrintRow({name, error(guess), error(result.field), error(plain), Fixed(preset_ms),
            Fixed(plain_ms), Fixed(plain_ms / preset_ms, 1), Fixed(bytes)});
  return plain_ms / preset_ms;
}

std::string MeanMisplaced(Problem problem, BoundaryKind kind, bool from_truth, int neighborhood) {
  constexpr int kSeeds = 8;
  double sum = 0;
  for (int seed = 0; seed < kSeeds; ++seed) {
    ScenePair scene = Render(problem, BoundaryScene(kind, seed));
    scene.range = 4;
    if (from_truth) scene.inputs.initial = scene.truth;
    Options options = OptionsFor(scene, Preset::kPaper);
    options.lambda = 0.15;
    options.neighborhood = neighborhood;
    sum += CountMisplaced(Solve(scene, options).field, scene.truth);
  }
  return Fixed(sum / kSeeds);
}

void PrintBoundaries() {
  PrintHeader("Rotation invariance",
              {"Start", "Problem", "Boundary", "Misplaced, 4 neighbours", "8 neighbours"});
  for (const bool from_truth : {true, false}) {
    for (const Problem problem : {Problem::kDisparity, Problem::kFlow}) {
      for (const BoundaryKind kind : {BoundaryKind::kDisc, BoundaryKind::kDiagonal}) {
        PrintRow({from_truth ? "the truth" : "NCC", NameOf(problem),
                  kind == BoundaryKind::kDisc ? "disc" : "45-degree edge",
                  MeanMisplaced(problem, kind, from_truth, 4),
                  MeanMisplaced(problem, kind, from_truth, 8)});
      }
    }
  }
}

void Run(const std::filesystem::path& data) {
  PrintBoundaries();
  // With lambda from the paper's captions.
  constexpr std::pair<const char*, double> kScenes[] = {
      {"stereo/venus", 2.5}, {"stereo/cones", 0.5},      {"stereo/dolls", 1.5},
      {"flow/wooden", 0.5},  {"flow/rubberwhale", 0.05}, {"flow/hydrangea", 0.15}};
  PrintHeader("The paper's method", {"Scene", "Error of NCC", "Error", "Plain error", "ms",
                                     "Plain ms", "Ratio", "Bytes a pixel"});
  double log_sum = 0;
  for (const auto& [name, lambda] : kScenes) log_sum += std::log(CompareSpeed(data, name, lambda));
  absl::PrintF("\nGeometric mean of the ratios: %.1f\n", std::exp(log_sum / std::size(kScenes)));
}

}  // namespace
}  // namespace facet::bench

int main(int argc, char** argv) {
  std::filesystem::path data;
  return facet::bench::RunProgram(
      "Tests the isotropy of the paper's method, and times it beside a plain one.",
      [&](CLI::App& app) { facet::bench::AddDataFlag(app, data); },
      [&] { facet::bench::Run(data); }, argc, argv);
}
