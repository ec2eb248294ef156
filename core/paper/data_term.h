// The convex part F of a model: all that its solver needs to know about the data.

#ifndef FACET_CORE_PAPER_DATA_TERM_H_
#define FACET_CORE_PAPER_DATA_TERM_H_

#include <array>
#include <limits>
#include <optional>

#include "core/image/displacement.h"
#include "facet/raster.h"

namespace facet {

// Where F is finite, for each component.
struct Bounds {
  float low = -std::numeric_limits<float>::infinity();
  float high = std::numeric_limits<float>::infinity();
};

inline Bounds BoundsOf(std::optional<Range> box) {
  return box ? Bounds{static_cast<float>(box->min), static_cast<float>(box->max)} : Bounds{};
}

// F is a sum over pixels, so it is handled a row at a time, from any thread.
class DataTerm {
 public:
  // One pointer for each component of the field.
  using Row = std::array<float*, 2>;

  virtual ~DataTerm() = default;

  // Replaces the target t in row y by the u that minimises F(u) + weight / 2 * |u - t|^2.
  virtual void Prox(int y, float weight, Row values) const = 0;

  // Row y's part of F.
  virtual double Energy(int y, const Field& field) const = 0;
};

}  // namespace facet

#endif  // FACET_CORE_PAPER_DATA_TERM_H_
