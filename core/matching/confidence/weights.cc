// Written by `scripts/bench.sh confidence`.

#include "core/matching/confidence/weights.h"

namespace facet {

// NOLINTBEGIN(modernize-use-std-numbers): a weight may lie near any constant.
// clang-format off
const CueValues kCueWeights[2][kMatchSourceCount] = {
  {
    // For disparity, from rated matches.
    {
      0.599F, -0.373F, -1.454F,  0.301F, -0.352F, -0.443F,  0.172F, -0.026F, -0.147F, -0.105F,
     -0.360F,  0.204F,  0.179F,  0.377F, -0.198F,  0.255F, -0.006F,  0.095F, -0.072F,  0.200F,
     -0.681F, -0.408F,  0.068F, -0.954F, -0.289F, -0.318F,  0.255F,  0.475F, -3.656F,},
    // For disparity, from unrated matches.
    {
     -0.543F, -0.517F,  0.899F,  1.398F, -0.840F, -0.651F,  0.784F, -0.611F,  0.000F, -0.154F,
     -0.794F, -0.004F,  0.586F, -1.060F, -0.053F, -0.279F, -0.263F, -0.149F,  0.394F,  0.064F,
     -0.880F, -0.371F,  0.308F,  1.463F,  0.068F, -0.185F,  0.044F,  1.446F,-10.433F,},
  },
  {
    // For flow, from rated matches.
    {
     -0.550F, -1.050F, -0.473F,  1.094F, -0.994F, -0.670F,  0.451F, -0.108F,  0.495F, -0.227F,
     -0.263F,  0.195F,  0.262F,  0.350F, -0.239F, -0.460F,  0.221F,  0.114F,  0.274F,  0.166F,
     -1.165F,  0.107F,  0.151F,  0.784F, -0.058F, -0.007F,  0.024F,  2.323F, -4.162F,},
    // For flow, from unrated matches.
    {
     -8.132F, -1.181F,  1.599F,  0.588F, -1.494F, -1.437F,  0.544F, -0.256F,  0.000F, -0.126F,
     -1.622F, -0.454F, -0.127F,  1.059F, -0.229F,  0.946F, -0.267F, -0.135F,  0.483F, -0.193F,
     -0.190F, -0.454F,  0.365F,  5.755F,  0.546F, -0.538F,  0.335F,  4.114F, -8.132F,},
  },
};
// clang-format on
// NOLINTEND(modernize-use-std-numbers)

}  // namespace facet
