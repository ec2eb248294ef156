#include "core/paper/distance_term.h"

#include <cmath>
#include <utility>

#include "core/base/simd.h"

namespace facet {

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
