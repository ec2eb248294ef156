// Written by `scripts/bench.sh confidence`. The order is that of Cue.

#include "core/matching/confidence/weights.h"

namespace facet {

// NOLINTBEGIN(modernize-use-std-numbers): a weight may lie near any constant.
// clang-format off
const CueValues kCueWeights[2][kMatchSourceCount] = {
  {
    // For disparity, from careful matches.
    {  0.554F,  -0.199F,  -1.937F,   1.149F,  -0.246F,  -0.762F,   0.250F,   0.022F,
      -0.475F,  -0.056F,  -0.611F,   0.129F,   0.402F,   0.213F,  -0.197F,   0.213F,
      -0.304F,   0.133F,  -0.178F,   0.329F,  -0.931F,  -0.794F,   0.091F,  -0.287F,
      -0.373F,   0.203F,   0.318F,   1.059F,  -6.641F},
    // For disparity, from given matches.
    { -0.529F,  -0.586F,   0.737F,   1.245F,  -0.740F,  -0.572F,   0.734F,  -0.531F,
       0.231F,  -0.172F,  -0.801F,   0.053F,   0.472F,  -1.224F,  -0.076F,  -0.279F,
      -0.263F,  -0.115F,   0.369F,   0.052F,  -0.774F,  -0.553F,   0.253F,   2.539F,
       0.103F,  -0.105F,   0.117F,   1.402F, -11.239F},
  },
  {
    // For flow, from careful matches.
    { -0.360F,  -1.057F,  -0.555F,   2.173F,  -0.759F,  -0.661F,   0.474F,   0.042F,
       0.476F,  -0.202F,  -0.138F,   0.145F,   0.258F,   0.309F,  -0.273F,   0.111F,
      -0.093F,   0.215F,   0.135F,   0.331F,  -1.106F,  -0.850F,   0.091F,   0.623F,
      -0.258F,   0.021F,  -0.007F,   0.966F,  -1.320F},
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
