// Written by `scripts/bench.sh confidence`. The order is that of Cue.

#include "core/matching/confidence/weights.h"

namespace facet {

// NOLINTBEGIN(modernize-use-std-numbers): a weight may lie near any constant.
// clang-format off
const CueValues kCueWeights[2][kMatchSourceCount] = {
  {
    // For disparity, from careful matches.
    {  0.208F,  -0.130F,  -1.249F,   1.521F,  -0.172F,  -0.709F,   0.080F,   0.148F,
      -0.599F,  -0.029F,  -0.544F,   0.088F,   0.337F,   0.182F,  -0.191F,   0.161F,
      -0.315F,   0.127F,  -0.195F,   0.314F,  -0.976F,  -0.541F,   0.109F,   0.131F,
      -0.203F,   0.175F,   0.263F,   2.334F,  -6.784F},
    // For disparity, from hasty matches.
    {  0.111F,   0.125F,  -0.748F,   1.639F,  -0.252F,  -0.616F,   0.008F,   0.134F,
      -0.712F,  -0.021F,  -0.573F,   0.078F,   0.437F,   0.567F,  -0.285F,   0.150F,
      -0.076F,   0.143F,  -0.100F,   0.279F,  -0.547F,  -0.744F,   0.164F,  -2.048F,
      -0.192F,  -0.082F,   0.270F,   2.294F,  -5.611F},
    // For disparity, from given matches.
    { -0.512F,  -0.513F,   0.742F,   1.200F,  -0.729F,  -0.771F,   0.744F,  -0.563F,
       0.319F,  -0.169F,  -0.674F,   0.049F,   0.606F,  -1.607F,  -0.063F,  -0.410F,
      -0.266F,  -0.227F,   0.315F,   0.004F,  -0.755F,  -0.808F,   0.253F,   3.736F,
       0.077F,  -0.086F,   0.102F,   0.993F, -12.672F},
  },
  {
    // For flow, from careful matches.
    {  0.588F,  -0.957F,  -1.286F,   1.581F,  -0.729F,  -0.440F,   0.654F,  -0.049F,
       0.607F,  -0.133F,  -0.396F,   0.137F,   0.052F,   0.140F,  -0.223F,   0.533F,
      -0.391F,   0.124F,   0.158F,   0.126F,  -0.284F,  -0.338F,   0.190F,   1.893F,
      -0.010F,  -0.122F,   0.102F,   1.102F,  -4.803F},
    // For flow, from hasty matches.
    {  0.207F,  -0.681F,   0.231F,   1.885F,  -1.038F,  -0.624F,   0.598F,  -0.064F,
       0.620F,  -0.158F,  -0.315F,   0.140F,   0.176F,   0.287F,  -0.395F,   0.560F,
      -0.294F,   0.203F,   0.033F,   0.277F,  -0.429F,  -0.719F,   0.144F,   0.694F,
      -0.016F,  -0.212F,   0.104F,   0.875F,  -3.663F},
    // For flow, from given matches.
    { -7.915F,  -0.861F,   0.965F,   0.661F,  -1.465F,  -1.450F,   0.564F,  -0.278F,
      -1.020F,  -0.203F,  -1.487F,  -0.511F,   0.095F,   0.662F,  -0.209F,   0.910F,
      -0.486F,  -0.081F,   0.514F,  -0.190F,  -0.281F,  -0.428F,   0.345F,   5.329F,
       0.535F,  -0.460F,   0.361F,   3.993F,  -7.915F},
  },
};
// clang-format on
// NOLINTEND(modernize-use-std-numbers)

}  // namespace facet
