// The convex part F of a Potts model: all that Algorithm 1 needs to know about the data.

#ifndef FACET_CORE_POTTS_DATA_TERM_H_
#define FACET_CORE_POTTS_DATA_TERM_H_

#include <array>

#include "facet/raster.h"

namespace facet {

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

#endif  // FACET_CORE_POTTS_DATA_TERM_H_
