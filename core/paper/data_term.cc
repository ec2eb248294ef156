#include "core/paper/data_term.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

#include "core/base/simd.h"
#include "core/image/filters.h"
#include "core/image/sampling.h"

namespace facet {
namespace {

// Minimises 1/2 (a u - b)^2 + weight / 2 * (u - t)^2 for u from low to high.
float ProxScalar(float a, float b, float t, float weight, float low, float high) {
  return Clamp(t - a * (a * t - b) / (weight + a * a), low, high);
}

constexpr int kRadius = 4;
constexpr float kTypicalDeviation = 0.05F;
// Keeps the noise in flat areas from becoming texture.
constexpr float kNoise = 1.F / 255;

}  // namespace

BrightnessTerm::BrightnessTerm(const Raster<float>& first, const Raster<float>& second,
                               const Field& guess, std::optional<Range> box, Context& context)
    : a_(MakeField(guess.component_count(), first.width(), first.height())),
      b_(first.width(), first.height()),
      box_(box) {
  const int width = first.width();
  const int height = first.height();
  const int components = guess.component_count();
  context.ForRows(first, [&](int y) {
    for (int x = 0; x < width; ++x) {
      const Position target = TargetOf(guess, x, y);
      const bool seen = Covers(second, target);
      float b = seen ? first(x, y) - Bilinear(second, target.x, target.y) : 0;
      for (int c = 0; c < components; ++c) {
        // Zero at the last pixel, by the paper's mirror boundary.
        const auto forward_difference = [&](int i, int j) {
          return second(std::min(i + 1 - c, width - 1), std::min(j + c, height - 1)) - second(i, j);
        };
        a_[c](x, y) = 0;
        if (!seen) continue;
        a_[c](x, y) =
            SignOf(components) * Interpolate(width, height, target.x, target.y, forward_difference);
        b += a_[c](x, y) * guess[c](x, y);
      }
      b_(x, y) = b;
    }
  });
}

void BrightnessTerm::Prox(int y, float weight, Row values) const {
  const float low = BoundsOf(box_).low;
  const float high = BoundsOf(box_).high;
  const float* a0 = a_[0].row(y);
  const float* b = b_.row(y);
  float* u0 = values[0];
  if (a_.component_count() == 1) {
    VectorFor(0, b_.width(),
              [=](int x) { u0[x] = ProxScalar(a0[x], b[x], u0[x], weight, low, high); });
    return;
  }

  const float* a1 = a_[1].row(y);
  float* u1 = values[1];
  // The system has rank one, so the free minimiser is a step from the target along a.
  const auto free_step = [=](int x) {
    return (a0[x] * u0[x] + a1[x] * u1[x] - b[x]) / (weight + a0[x] * a0[x] + a1[x] * a1[x]);
  };
  if (!box_) {
    VectorFor(0, b_.width(), [=](int x) {
      const float step = free_step(x);
      u0[x] -= a0[x] * step;
      u1[x] -= a1[x] * step;
    });
    return;
  }
  // Clamping the free minimiser is wrong, but one of the bounds that it breaks is active. Holding
  // the first component there is right if, with the second solved for, the first does not move.
  VectorFor(0, b_.width(), [=](int x) {
    const float step = free_step(x);
    const float held0 = Clamp(u0[x] - a0[x] * step, low, high);
    const float held1 = Clamp(u1[x] - a1[x] * step, low, high);
    const float given0 = ProxScalar(a1[x], b[x] - a0[x] * held0, u1[x], weight, low, high);
    const float given1 = ProxScalar(a0[x], b[x] - a1[x] * held1, u0[x], weight, low, high);
    const bool first_holds =
        ProxScalar(a0[x], b[x] - a1[x] * given0, u0[x], weight, low, high) == held0;
    u0[x] = first_holds ? held0 : given1;
    u1[x] = first_holds ? given0 : held1;
  });
}

double BrightnessTerm::Energy(int y, const Field& field) const {
  const float* a0 = a_[0].row(y);
  const float* u0 = field[0].row(y);
  const bool flow = a_.component_count() == 2;
  const float* a1 = flow ? a_[1].row(y) : nullptr;
  const float* u1 = flow ? field[1].row(y) : nullptr;
  const float* b = b_.row(y);
  double sum = 0;
  for (int x = 0; x < b_.width(); ++x) {
    const double residual = a0[x] * u0[x] + (flow ? a1[x] * u1[x] : 0) - b[x];
    sum += residual * residual;
  }
  return sum / 2;
}

Raster<float> LocalContrast(const Raster<float>& grey, Context& context) {
  Raster<float> detail = Map(context, std::minus(), grey, BoxFilter(grey, kRadius, context));
  const Raster<float> squares = Map(context, std::multiplies(), detail, detail);
  const auto normalise = [](float value, float variance) {
    return value * (kTypicalDeviation / std::sqrt(variance + kNoise * kNoise));
  };
  Update(context, normalise, detail, BoxFilter(squares, kRadius, context));
  return detail;
}

DistanceTerm::DistanceTerm(Field f, std::optional<Range> box)
    : f_(std::move(f)), bounds_(BoundsOf(box)) {}

void DistanceTerm::Prox(int y, float weight, Row values) const {
  const float pull = 1 / (1 + weight);
  const float* first = f_[0].row(y);
  const float* last = f_.components.back().row(y);
  for (int c = 0; c < f_.component_count(); ++c) {
    VectorFor(0, f_.width(), [=, f = f_[c].row(y), u = values[c], bounds = bounds_](int x) {
      const float step = Select(std::isfinite(first[x] + last[x]), pull * (f[x] - u[x]), 0.F);
      u[x] = Clamp(u[x] + step, bounds.low, bounds.high);
    });
  }
}

double DistanceTerm::Energy(int y, const Field& field) const {
  double sum = 0;
  for (int x = 0; x < f_.width(); ++x) {
    double squares = 0;
    for (int c = 0; c < f_.component_count(); ++c) {
      const double difference = field[c](x, y) - f_[c](x, y);
      squares += difference * difference;
    }
    if (std::isfinite(squares)) sum += squares;
  }
  return sum / 2;
}

}  // namespace facet
