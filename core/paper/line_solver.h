// The exact solver for the univariate Potts problem, on which Algorithm 1 spends nearly all its
// time.

#ifndef FACET_CORE_PAPER_LINE_SOLVER_H_
#define FACET_CORE_PAPER_LINE_SOLVER_H_

#include <array>
#include <vector>

namespace facet {

// The samples of one or two components, and where their fit goes. That may be the same place.
struct PottsLine {
  int components = 1;
  int length = 0;
  std::array<const float*, 2> samples = {};
  std::array<float*, 2> fit = {};
};

// Memory that the solver reuses from line to line. Each thread needs its own.
struct LineWorkspace {
  // No candidate of some set does better at `anchor` than `floor`.
  struct Bound {
    int anchor;
    double floor;
  };
  struct Block {
    int last;  // Its candidates are last - 7 to last.
    Bound bound;
  };

  std::array<std::vector<double>, 2> sums;
  std::vector<double> squares;
  std::vector<double> energies;
  std::vector<double> best;
  std::vector<double> winner;
  std::vector<double> reciprocals;
  std::vector<Block> awake;
};

// Minimises  sum |fit - samples|^2 + jump_penalty * jumps,  where a jump counts once whichever
// components change. Returns the number of jumps.
int SolvePottsLine(const PottsLine& line, double jump_penalty, LineWorkspace& workspace);

}  // namespace facet

#endif  // FACET_CORE_PAPER_LINE_SOLVER_H_
