// Total-variation models, by the primal-dual hybrid gradient method of Chambolle and Pock.

#ifndef FACET_CORE_PAPER_PDHG_H_
#define FACET_CORE_PAPER_PDHG_H_

#include "core/base/context.h"
#include "core/paper/data_term.h"
#include "facet/raster.h"

namespace facet {

struct PdhgOptions {
  double alpha = 0.005;     // The weight of total variation.
  double tolerance = 2e-4;  // Stop once a step moves the field by less, in pixels on average.
  int max_iterations = 2000;
};

// A minimiser and its certificate. At the optimum the dual p = (px, py) has at most unit length
// in each pixel, p . grad u = |grad u|, and alpha div p is a subgradient of F at u.
struct TvSolution {
  Field u;
  Field px;
  Field py;
};

// Minimises F(u) + alpha * sum |grad u|. The gradient has forward differences, and one Euclidean
// length over both axes and all components.
TvSolution MinimiseTotalVariation(const DataTerm& data, Field start, const PdhgOptions& options,
                                  Context& context);

}  // namespace facet

#endif  // FACET_CORE_PAPER_PDHG_H_
