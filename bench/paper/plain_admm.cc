#include "bench/paper/plain_admm.h"

#include <algorithm>
#include <array>
#include <vector>

namespace facet::bench {
namespace {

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

}  // namespace

Field PlainAdmm(const BrightnessTerm& data, const Field& guess, std::optional<Range> box,
                const AdmmOptions& options) {
  return guess.component_count() == 1 ? PlainSolver<1>(data, guess).Run(box, options)
                                      : PlainSolver<2>(data, guess).Run(box, options);
}

}  // namespace facet::bench
