// Written by `scripts/bench.sh confidence`. The order is that of Cue.

#include "core/matching/confidence/weights.h"

namespace facet {

// NOLINTBEGIN(modernize-use-std-numbers): a weight may lie near any constant.
// clang-format off
const CueValues kCueWeights[2][kMatchSourceCount] = {
  {
    // For disparity, from careful matches.
    {  0.564F,  -0.186F,  -1.882F,   1.192F,  -0.231F,  -0.780F,   0.245F,   0.018F,
      -0.523F,  -0.055F,  -0.568F,   0.138F,   0.382F,   0.141F,  -0.179F,   0.248F,
      -0.396F,   0.117F,  -0.173F,   0.310F,  -0.969F,  -0.792F,   0.105F,  -0.953F,
      -0.425F,   0.190F,   0.332F,   1.440F,  -7.014F},
    // For disparity, from hasty matches.
    {  0.233F,  -0.108F,  -1.068F,   1.248F,  -0.406F,  -0.851F,   0.002F,   0.106F,
      -0.815F,  -0.038F,  -0.624F,   0.110F,   0.517F,   0.354F,  -0.229F,   0.131F,
      -0.163F,   0.196F,  -0.076F,   0.256F,  -0.683F,  -0.440F,   0.155F,  -2.271F,
      -0.274F,  -0.120F,   0.302F,   2.497F,  -5.743F},
    // For disparity, from given matches.
    { -0.464F,  -0.621F,   0.664F,   1.057F,  -0.850F,  -0.707F,   0.752F,  -0.598F,
       0.328F,  -0.176F,  -0.794F,   0.127F,   0.318F,  -1.181F,  -0.077F,  -0.206F,
      -0.303F,  -0.166F,   0.372F,   0.037F,  -0.910F,  -0.581F,   0.286F,  -0.624F,
       0.018F,  -0.167F,   0.075F,   4.404F, -11.280F},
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
