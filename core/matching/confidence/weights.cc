// Written by `scripts/bench.sh confidence`. The order is that of Cue.

#include "core/matching/confidence/weights.h"

namespace facet {

// NOLINTBEGIN(modernize-use-std-numbers): a weight may lie near any constant.
// clang-format off
const CueValues kCueWeights[2][kMatchSourceCount] = {
  {
    // For disparity, from careful matches.
    {  0.543F,  -0.218F,  -1.856F,   1.162F,  -0.224F,  -0.776F,   0.250F,   0.007F,
      -0.451F,  -0.063F,  -0.579F,   0.136F,   0.401F,   0.112F,  -0.218F,   0.309F,
      -0.443F,   0.135F,  -0.156F,   0.312F,  -0.970F,  -0.688F,   0.089F,  -0.601F,
      -0.396F,   0.187F,   0.321F,   1.081F,  -6.495F},
    // For disparity, from hasty matches.
    {  0.236F,  -0.089F,  -1.080F,   1.296F,  -0.409F,  -0.880F,   0.003F,   0.112F,
      -0.819F,  -0.024F,  -0.623F,   0.092F,   0.528F,   0.379F,  -0.225F,   0.122F,
      -0.078F,   0.186F,  -0.057F,   0.237F,  -0.697F,  -0.417F,   0.166F,  -1.630F,
      -0.295F,  -0.125F,   0.290F,   1.729F,  -5.549F},
    // For disparity, from given matches.
    { -0.441F,  -0.616F,   0.619F,   1.018F,  -0.801F,  -0.712F,   0.780F,  -0.628F,
       0.381F,  -0.169F,  -0.759F,   0.103F,   0.384F,  -1.333F,  -0.094F,  -0.243F,
      -0.273F,  -0.175F,   0.363F,   0.025F,  -0.831F,  -0.593F,   0.298F,   0.250F,
       0.025F,  -0.127F,   0.068F,   4.198F, -12.067F},
  },
  {
    // For flow, from careful matches.
    { -0.302F,  -0.984F,  -0.307F,   2.111F,  -0.541F,  -0.599F,   0.358F,   0.100F,
       0.382F,  -0.185F,  -0.225F,   0.232F,   0.292F,   0.343F,  -0.318F,  -0.056F,
      -0.058F,   0.327F,   0.144F,   0.307F,  -0.985F,  -0.934F,   0.225F,   2.112F,
      -0.017F,  -0.045F,  -0.084F,  -0.527F,  -1.456F},
    // For flow, from hasty matches.
    { -0.060F,  -1.008F,  -0.036F,   1.535F,  -0.750F,  -0.662F,   0.600F,  -0.169F,
       0.529F,  -0.204F,  -0.177F,   0.232F,   0.191F,   0.377F,  -0.344F,  -0.130F,
      -0.158F,   0.308F,   0.065F,   0.325F,  -0.871F,  -1.333F,   0.217F,   1.249F,
       0.014F,  -0.340F,  -0.153F,   0.092F,  -3.215F},
    // For flow, from given matches.
    { -8.159F,  -1.106F,   1.122F,   0.530F,  -1.471F,  -1.433F,   0.561F,  -0.279F,
      -1.022F,  -0.149F,  -1.567F,  -0.480F,  -0.012F,   0.837F,  -0.237F,   0.984F,
      -0.458F,  -0.101F,   0.491F,  -0.174F,  -0.342F,  -0.425F,   0.363F,   5.793F,
       0.585F,  -0.505F,   0.352F,   4.201F,  -8.159F},
  },
};
// clang-format on
// NOLINTEND(modernize-use-std-numbers)

}  // namespace facet
