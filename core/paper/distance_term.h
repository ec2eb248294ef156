// The data term of the classical Potts model: the squared distance to a given field.

#ifndef FACET_CORE_PAPER_DISTANCE_TERM_H_
#define FACET_CORE_PAPER_DISTANCE_TERM_H_

#include <optional>

#include "core/image/displacement.h"
#include "core/paper/data_term.h"
#include "facet/raster.h"

namespace facet {

// F(u) = 1/2 |u - f|^2 over the pixels where f is known, and infinite outside the box if there is
// one.
class DistanceTerm : public DataTerm {
 public:
  DistanceTerm(Field f, std::optional<Range> box);

  void Prox(int y, float weight, Row values) const override;
  double Energy(int y, const Field& field) const override;

 private:
  Field f_;
  Bounds bounds_;
};

}  // namespace facet

#endif  // FACET_CORE_PAPER_DISTANCE_TERM_H_
