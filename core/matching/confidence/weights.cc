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
    {  0.506F,  -0.269F,  -1.468F,   1.089F,  -0.313F,  -0.627F,   0.161F,   0.106F,
      -0.485F,  -0.058F,  -0.371F,   0.139F,   0.523F,   0.108F,  -0.289F,   0.267F,
      -0.287F,   0.144F,  -0.274F,   0.377F,  -0.796F,  -1.225F,   0.094F,   0.165F,
      -0.132F,  -0.137F,   0.316F,   0.580F,  -5.914F},
    // For disparity, from given matches.
    { -0.529F,  -0.586F,   0.738F,   1.245F,  -0.740F,  -0.572F,   0.734F,  -0.531F,
       0.231F,  -0.172F,  -0.801F,   0.054F,   0.472F,  -1.224F,  -0.076F,  -0.279F,
      -0.263F,  -0.115F,   0.369F,   0.051F,  -0.774F,  -0.553F,   0.253F,   2.539F,
       0.103F,  -0.105F,   0.117F,   1.403F, -11.239F},
  },
  {
    // For flow, from careful matches.
    { -0.050F,  -0.831F,  -0.834F,   2.003F,  -0.539F,  -0.507F,   0.303F,   0.213F,
       0.521F,  -0.173F,  -0.308F,   0.219F,   0.291F,   0.236F,  -0.368F,   0.328F,
       0.032F,   0.323F,   0.089F,   0.333F,  -0.927F,  -0.952F,   0.186F,   2.049F,
      -0.034F,   0.049F,  -0.011F,   0.421F,  -0.708F},
    // For flow, from hasty matches.
    {  0.483F,  -0.474F,  -1.133F,   1.094F,  -1.055F,  -0.712F,   0.623F,  -0.077F,
       0.855F,  -0.157F,  -0.230F,   0.152F,   0.301F,   0.226F,  -0.369F,   0.280F,
      -0.330F,   0.456F,   0.120F,   0.155F,  -0.148F,  -0.663F,   0.110F,   2.191F,
      -0.144F,   0.113F,   0.103F,   0.989F,  -3.949F},
    // For flow, from given matches.
    { -8.042F,  -1.146F,   1.108F,   0.560F,  -1.483F,  -1.444F,   0.564F,  -0.287F,
      -1.003F,  -0.147F,  -1.324F,  -0.528F,   0.022F,   0.314F,  -0.239F,   0.937F,
      -0.723F,  -0.079F,   0.459F,  -0.170F,  -0.267F,  -0.576F,   0.369F,   5.773F,
       0.639F,  -0.654F,   0.314F,   3.366F,  -8.042F},
  },
};
// clang-format on
// NOLINTEND(modernize-use-std-numbers)

}  // namespace facet
