// Written by `scripts/bench.sh confidence`.

#include "core/matching/confidence/weights.h"

namespace facet {

// NOLINTBEGIN(modernize-use-std-numbers): a weight may lie near any constant.
// clang-format off
const CueValues kCueWeights[2][kMatchSourceCount] = {
  {
    // For disparity, from rated matches.
    {
      0.610F, -0.595F, -1.353F,  0.363F, -0.387F, -0.490F,  0.223F, -0.046F, -0.134F, -0.109F,
     -0.332F,  0.199F,  0.196F,  0.331F, -0.208F,  0.246F, -0.107F,  0.063F, -0.004F,  0.198F,
     -0.602F, -0.251F,  0.068F, -1.552F, -0.194F, -0.397F,  0.282F,  0.802F, -3.551F,},
    // For disparity, from unrated matches.
    {
     -0.639F, -0.651F,  0.955F,  1.388F, -0.784F, -0.605F,  0.730F, -0.567F,  0.000F, -0.163F,
     -0.771F,  0.006F,  0.554F, -1.377F, -0.042F, -0.310F, -0.391F, -0.147F,  0.408F,  0.058F,
     -0.821F, -0.538F,  0.304F,  0.637F,  0.109F, -0.102F,  0.059F,  3.429F,-11.294F,},
  },
  {
    // For flow, from rated matches.
    {
     -0.360F, -1.057F, -0.555F,  2.173F, -0.759F, -0.661F,  0.474F,  0.042F,  0.476F, -0.202F,
     -0.138F,  0.145F,  0.258F,  0.309F, -0.273F,  0.111F, -0.093F,  0.215F,  0.135F,  0.331F,
     -1.106F, -0.850F,  0.091F,  0.623F, -0.258F,  0.021F, -0.007F,  0.966F, -1.320F,},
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
