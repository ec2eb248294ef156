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
    {  0.621F,  -0.206F,  -1.517F,   1.100F,  -0.360F,  -0.510F,   0.235F,   0.031F,
      -0.457F,  -0.045F,  -0.313F,   0.110F,   0.473F,   0.315F,  -0.340F,   0.179F,
      -0.360F,   0.078F,  -0.353F,   0.385F,  -0.538F,  -1.062F,   0.137F,   1.451F,
      -0.189F,   0.098F,   0.264F,  -0.041F,  -7.453F},
    // For disparity, from given matches.
    { -0.529F,  -0.588F,   0.739F,   1.244F,  -0.740F,  -0.572F,   0.734F,  -0.530F,
       0.231F,  -0.172F,  -0.801F,   0.054F,   0.472F,  -1.226F,  -0.076F,  -0.280F,
      -0.263F,  -0.114F,   0.369F,   0.051F,  -0.773F,  -0.554F,   0.253F,   2.547F,
       0.103F,  -0.104F,   0.118F,   1.407F, -11.251F},
  },
  {
    // For flow, from careful matches.
    { -0.302F,  -0.984F,  -0.307F,   2.111F,  -0.541F,  -0.599F,   0.358F,   0.100F,
       0.382F,  -0.185F,  -0.225F,   0.232F,   0.292F,   0.343F,  -0.318F,  -0.056F,
      -0.058F,   0.327F,   0.144F,   0.307F,  -0.985F,  -0.934F,   0.225F,   2.112F,
      -0.017F,  -0.045F,  -0.084F,  -0.527F,  -1.456F},
    // For flow, from hasty matches.
    {  0.404F,  -0.679F,  -1.019F,   1.062F,  -1.002F,  -0.757F,   0.615F,   0.003F,
       0.671F,  -0.104F,  -0.163F,   0.172F,   0.252F,   0.376F,  -0.398F,   0.176F,
      -0.142F,   0.408F,   0.109F,   0.220F,  -0.575F,  -0.831F,   0.143F,   2.058F,
      -0.063F,  -0.035F,   0.044F,   1.214F,  -3.524F},
    // For flow, from given matches.
    { -8.040F,  -1.146F,   1.112F,   0.559F,  -1.483F,  -1.444F,   0.564F,  -0.287F,
      -1.006F,  -0.147F,  -1.324F,  -0.527F,   0.022F,   0.320F,  -0.239F,   0.936F,
      -0.721F,  -0.079F,   0.459F,  -0.170F,  -0.266F,  -0.577F,   0.368F,   5.742F,
       0.640F,  -0.654F,   0.315F,   3.394F,  -8.040F},
  },
};
// clang-format on
// NOLINTEND(modernize-use-std-numbers)

}  // namespace facet
