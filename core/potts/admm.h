// Algorithm 1 of Cai et al., for fields of one or two components.

#ifndef FACET_CORE_POTTS_ADMM_H_
#define FACET_CORE_POTTS_ADMM_H_

#include <cstddef>
#include <vector>

#include "core/base/context.h"
#include "core/potts/data_term.h"
#include "core/potts/line_solver.h"
#include "facet/raster.h"

namespace facet {

struct AdmmOptions {
  double lambda = 0.5;  // The price of one jump between neighbours.
  double eta = 0.01;    // The coupling of the first step.
  double sigma = 1.05;  // Multiplies the coupling after every step.
  int iterations = 100;
};

// Seeks a minimiser of F(u) + lambda * (jumps along columns + jumps along rows).
class Admm {
 public:
  // A copy of u that is piecewise constant along one direction: the paper's v or w.
  struct Split {
    int dx;
    int dy;
    Field value;
    Field input;  // u + q before the step. The multiplier q after it is input - value.
  };

  Admm(const DataTerm& data, Field start, const AdmmOptions& options);

  void Step(Context& context);
  // Runs all the iterations, reports them, and gives up u.
  Field Run(Context& context) &&;

  const Field& u() const { return u_; }
  const std::vector<Split>& splits() const { return splits_; }
  double eta() const { return eta_; }  // Of the next step.

 private:
  void SolveData(int y);
  int64_t SolveLines(Split& split, Context& context);

  const DataTerm& data_;
  const AdmmOptions options_;
  double eta_;
  Field u_;
  std::vector<Split> splits_;
  int64_t jumps_ = 0;
  std::vector<LineWorkspace> workspaces_;
};

// The model's energy of any field, computed apart from the solver.
double PottsEnergy(const DataTerm& data, const Field& field, double lambda, Context& context);

}  // namespace facet

#endif  // FACET_CORE_POTTS_ADMM_H_
