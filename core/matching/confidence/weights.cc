// Written by `scripts/bench.sh confidence`. The order is that of Cue.

#include "core/matching/confidence/weights.h"

namespace facet {

// clang-format off
const CueValues kCueWeights[2][kMatchSourceCount] = {
  {
    // For disparity, from careful matches.
    {  0.570F,   0.131F,  -1.453F,   0.983F,  -0.206F,  -0.565F,   0.263F,  -0.124F,
      -0.118F,  -0.091F,  -0.334F,   0.103F,   0.294F,   0.093F,  -0.164F,   0.140F,
      -0.647F,   0.070F,  -0.215F,   0.357F,  -0.788F,  -1.248F,   0.368F,   1.997F,
      -0.401F,   0.402F,  -8.257F},
    // For disparity, from hasty matches.
    {  0.242F,   0.128F,  -0.385F,   1.309F,  -0.076F,  -0.673F,   0.195F,   0.066F,
      -0.509F,  -0.052F,  -0.376F,   0.008F,   0.509F,   0.863F,  -0.238F,   0.251F,
      -0.087F,   0.361F,  -0.185F,   0.330F,  -0.350F,  -0.437F,   0.318F,   1.884F,
      -0.128F,  -0.153F,  -5.029F},
    // For disparity, from given matches.
    { -0.408F,  -0.620F,   0.647F,   1.007F,  -0.798F,  -0.633F,   0.785F,  -0.625F,
       0.431F,  -0.145F,  -0.891F,   0.120F,   0.418F,  -1.325F,  -0.118F,  -0.202F,
      -0.201F,  -0.087F,   0.356F,   0.030F,  -0.859F,  -0.583F,   0.356F,   3.698F,
       0.085F,  -0.248F, -11.232F},
  },
  {
    // For flow, from careful matches.
    {  0.293F,  -1.031F,  -0.471F,   1.975F,  -0.686F,  -0.498F,   0.648F,  -0.040F,
       0.523F,  -0.114F,  -0.455F,   0.155F,   0.079F,   0.162F,  -0.240F,   0.185F,
      -0.171F,   0.109F,   0.184F,   0.133F,  -0.439F,  -0.104F,   0.231F,   2.918F,
       0.055F,  -0.193F,  -5.296F},
    // For flow, from hasty matches.
    {  0.404F,  -0.404F,  -0.630F,   1.877F,  -0.924F,  -0.617F,   0.585F,   0.005F,
       0.401F,  -0.144F,  -0.460F,   0.188F,   0.116F,   0.339F,  -0.483F,   0.288F,
      -0.074F,   0.162F,   0.089F,   0.297F,  -0.627F,  -0.477F,   0.247F,   2.090F,
       0.108F,  -0.152F,  -4.877F},
    // For flow, from given matches.
    { -7.501F,  -1.226F,   1.256F,   0.533F,  -1.519F,  -1.411F,   0.556F,  -0.288F,
      -1.044F,  -0.179F,  -1.588F,  -0.567F,   0.126F,   0.751F,  -0.238F,   0.974F,
      -0.436F,  -0.076F,   0.503F,  -0.190F,  -0.244F,  -0.687F,   0.676F,   8.944F,
       0.580F,  -0.540F,  -7.501F},
  },
};
// clang-format on

}  // namespace facet
