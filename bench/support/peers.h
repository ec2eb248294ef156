// OpenCV's dense methods, set up as docs/accuracy.md says.

#ifndef FACET_BENCH_SUPPORT_PEERS_H_
#define FACET_BENCH_SUPPORT_PEERS_H_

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

PeerResult RunSgbm(const ScenePair& scene, SgbmMode mode, Holes holes = Holes::kFilled);
PeerResult RunDis(const ScenePair& scene, DisScale scale);
PeerResult RunDeepFlow(const ScenePair& scene);

struct Peer {
  std::string name;
  std::function<PeerResult(const ScenePair&)> run;
};

std::vector<Peer> PeersFor(Problem problem);

}  // namespace facet::bench

#endif  // FACET_BENCH_SUPPORT_PEERS_H_
