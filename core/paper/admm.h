// Algorithm 1 of Cai et al., for fields of one or two components, and the partition it arrives at.

#ifndef FACET_CORE_PAPER_ADMM_H_
#define FACET_CORE_PAPER_ADMM_H_

#include <vector>

#include "core/base/context.h"
#include "core/paper/data_term.h"
#include "core/paper/line_solver.h"
#include "core/regions/partition.h"
#include "facet/raster.h"

namespace facet {

struct AdmmOptions {
  double lambda = 0.5;   // The price of one jump between neighbours.
  int neighborhood = 4;  // Or 8.
  double eta = 0.01;     // The coupling of the first step.
  double sigma = 1.05;   // Multiplies the coupling after every step.
  int iterations = 100;
};

// From a pixel to a neighbour, and what a jump between them counts.
struct Direction {
  int dx;
  int dy;
  double weight;
};

// Seeks a minimiser of F(u) + lambda * jumps. Four neighbours count the jumps along columns and
// rows. Eight add the diagonals, with weights that give a straight boundary its true length at
// every multiple of 45 degrees.
class Admm {
 public:
  // A copy of u that is piecewise constant along one direction: the paper's v or w.
  struct Split {
    Direction direction;
    Field value;
    Field input;  // u + q before the step. The multiplier q after it is input - value.
  };

  Admm(const DataTerm& data, const Field& start, const AdmmOptions& options, Context& context);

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
  double jumps_ = 0;  // Weighted, in the last step's splits.
  std::vector<LineWorkspace> workspaces_;
};

// The model's energy of any field, computed apart from the solver.
double PottsEnergy(const DataTerm& data, const Field& field, double lambda, int neighborhood,
                   Context& context);

// Reads an exact partition from a field that is only nearly piecewise constant.
// Each region is a connected plateau of the field and takes its mean. Specks join the neighbour
// nearest in value, but no more than 1% of the pixels may move by over a quarter of a pixel.
// MostRegions overrides that.
Partition FindPlateaus(const Field& field, Context& context);

}  // namespace facet

#endif  // FACET_CORE_PAPER_ADMM_H_
