// OpenCV's methods, set up as docs/accuracy.md says.

#ifndef FACET_BENCH_SUPPORT_PEERS_H_
#define FACET_BENCH_SUPPORT_PEERS_H_

#include <array>
#include <functional>
#include <string>
#include <vector>

#include "bench/support/solve.h"

namespace facet::bench {

struct PeerResult {
  Field field;
  double ms = 0;  // Of OpenCV's matching call alone, without conversion, padding or filling.
};

enum class SgbmMode { kThreeWay, kHh };
enum class Holes { kFilled, kKept };
enum class DisScale { kMedium, kFull };

void SetPeerThreads(int threads);

PeerResult RunBlockMatcher(const ScenePair& scene);
PeerResult RunSgbm(const ScenePair& scene, SgbmMode mode, Holes holes = Holes::kFilled);
PeerResult RunDis(const ScenePair& scene, DisScale scale);
PeerResult RunDeepFlow(const ScenePair& scene);

// Row by row, from the first image's pixels to the second's.
using Homography = std::array<double, 9>;
inline constexpr Homography kNoMotion = {1, 0, 0, 0, 1, 0, 0, 0, 1};

// The usual way to find a camera's motion: corners, Lucas-Kanade and RANSAC.
Homography TrackCorners(const Image& first, const Image& second);
// The mean difference in grey that is left once it has aligned the two, away from the border.
double ResidualOf(const Homography& homography, const Image& first, const Image& second);

struct Peer {
  std::string name;
  std::function<PeerResult(const ScenePair&)> run;
};

std::vector<Peer> PeersFor(Problem problem);

}  // namespace facet::bench

#endif  // FACET_BENCH_SUPPORT_PEERS_H_
