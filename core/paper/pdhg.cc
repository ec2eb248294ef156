#include "core/paper/pdhg.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "core/base/simd.h"
#include "core/image/filters.h"

namespace facet {
namespace {

// The model is divided by alpha, so that the dual lies in the unit ball and the primal step is a
// length in pixels that suits any alpha. The product of the steps is 1 / |grad|^2.
constexpr float kPrimalStep = 0.25F;
constexpr float kDualStep = 1 / (8 * kPrimalStep);
// Stands for zero, at which a pixel without data would have no unique value.
constexpr double kMinAlpha = 1e-9;
constexpr int kStepsPerCheck = 10;

Field ZerosLike(const Field& field, Context& context) {
  Field zeros;
  for (const Raster<float>& component : field.components)
    zeros.components.push_back(Map(context, [](float) { return 0.F; }, component));
  return zeros;
}

template <int kComponents>
class Pdhg {
 public:
  Pdhg(const DataTerm& data, Field start, double alpha, Context& context)
      : data_(data),
        prox_weight_(static_cast<float>(std::max(alpha, kMinAlpha) / kPrimalStep)),
        width_(start.width()),
        ahead_(CopyOf(start, context)),
        u_(std::move(start)),
        px_(ZerosLike(u_, context)),
        py_(ZerosLike(u_, context)) {}

  TvSolution Run(const PdhgOptions& options, Context& context) && {
    for (int step = 1; step <= options.max_iterations; ++step) {
      context.ForRows(u_, [&](int y) { AscendDual(y); });
      context.ForRows(u_, [&](int y) { DescendPrimal(y); });
      if (step % kStepsPerCheck != 0) continue;
      const double moved = context.SumRows(u_, [&](int y) { return LastMove(y); });
      if (moved < options.tolerance * static_cast<double>(u_[0].size())) break;
      context.Report(static_cast<double>(step) / options.max_iterations, step);
    }
    return {std::move(u_), std::move(px_), std::move(py_)};
  }

 private:
  using Rows = std::array<float*, kComponents>;

  static Rows RowsOf(Field& field, int y) {
    Rows rows;
    for (int c = 0; c < kComponents; ++c) rows[c] = field[c].row(y);
    return rows;
  }

  // Steps along the gradient of the extrapolated field, and projects onto the unit ball. The last
  // row and column are their own neighbours, so p stays zero across the border.
  void AscendDual(int y) {
    const Rows here = RowsOf(ahead_, y);
    const Rows below = RowsOf(ahead_, std::min(y + 1, u_.height() - 1));
    const Rows px = RowsOf(px_, y);
    const Rows py = RowsOf(py_, y);
    const auto ascend = [=](int x, int right) {
      float squares = 0;
      for (int c = 0; c < kComponents; ++c) {
        px[c][x] += kDualStep * (here[c][right] - here[c][x]);
        py[c][x] += kDualStep * (below[c][x] - here[c][x]);
        squares += px[c][x] * px[c][x] + py[c][x] * py[c][x];
      }
      const float shrink = 1 / std::sqrt(Max(squares, 1.F));
      for (int c = 0; c < kComponents; ++c) {
        px[c][x] *= shrink;
        py[c][x] *= shrink;
      }
    };
    VectorFor(0, width_ - 1, [=](int x) { ascend(x, x + 1); });
    ascend(width_ - 1, width_ - 1);
  }

  // Steps along the divergence of p, fits the data, and extrapolates by the move.
  void DescendPrimal(int y) {
    DataTerm::Row next = {};
    for (int c = 0; c < kComponents; ++c) {
      const float* u = u_[c].row(y);
      const float* px = px_[c].row(y);
      const float* py = py_[c].row(y);
      // The last row of py is zero, like the one that the first row lacks above it.
      const float* above = py_[c].row((y > 0 ? y : u_.height()) - 1);
      float* target = next[c] = ahead_[c].row(y);
      const auto descend = [=](int x, float left) {
        target[x] = u[x] + kPrimalStep * (px[x] - left + py[x] - above[x]);
      };
      descend(0, 0);
      VectorFor(1, width_, [=](int x) { descend(x, px[x - 1]); });
    }
    data_.Prox(y, prox_weight_, next);
    for (int c = 0; c < kComponents; ++c) {
      VectorFor(0, width_, [u = u_[c].row(y), ahead = next[c]](int x) {
        const float value = ahead[x];
        ahead[x] += value - u[x];
        u[x] = value;
      });
    }
  }

  double LastMove(int y) const {
    double sum = 0;
    for (int c = 0; c < kComponents; ++c) {
      for (int x = 0; x < width_; ++x) sum += std::abs(ahead_[c](x, y) - u_[c](x, y));
    }
    return sum;
  }

  const DataTerm& data_;
  const float prox_weight_;
  const int width_;
  Field ahead_;  // u, moved on by its last step.
  Field u_;
  Field px_;
  Field py_;
};

}  // namespace

TvSolution MinimiseTotalVariation(const DataTerm& data, Field start, const PdhgOptions& options,
                                  Context& context) {
  if (start.component_count() == 1)
    return Pdhg<1>(data, std::move(start), options.alpha, context).Run(options, context);
  return Pdhg<2>(data, std::move(start), options.alpha, context).Run(options, context);
}

}  // namespace facet
