// Push and relabel, in waves: each finds the nodes' distances from a gain, and then passes the
// losses downhill. The gains that no loss can reach any more mark the chosen side.

#include "core/matching/flow/dense/min_cut.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace facet {
namespace {

class Network {
 public:
  Network(std::vector<int32_t> gains, std::span<const Toll> tolls)
      : gains_(std::move(gains)),
        starts_(gains_.size() + 1),
        arcs_(2 * tolls.size()),
        heights_(gains_.size()),
        reached_(gains_.size()) {
    for (const Toll& toll : tolls) {
      ++starts_[toll.from];
      ++starts_[toll.to];
      large_loss_ = std::max(large_loss_, toll.price / 4);
    }
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    for (const Toll& toll : tolls) {
      const int32_t out = --starts_[toll.from];
      const int32_t back = --starts_[toll.to];
      arcs_[out] = {toll.to, back, toll.price};
      arcs_[back] = {toll.from, out, toll.return_price};
    }
    std::iota(reached_.begin(), reached_.end(), 0);
  }

  void Relabel() {
    for (const int32_t node : reached_) heights_[node] = gains_[node] > 0 ? 1 : 0;
    std::erase_if(reached_, [&](int32_t node) { return gains_[node] <= 0; });
    for (size_t i = 0; i < reached_.size(); ++i) {
      const int32_t node = reached_[i];
      if (gains_[node] < -large_loss_) continue;  // What lies behind it can wait for a later wave.
      for (const Arc& arc : ArcsOf(node)) {
        if (arc.room == 0 || heights_[arc.node] != 0) continue;
        heights_[arc.node] = heights_[node] + 1;
        reached_.push_back(arc.node);
      }
    }
  }

  // Returns whether any loss was in reach.
  bool Push() {
    bool moved = false;
    for (size_t i = reached_.size(); i-- > 0;) {
      const int32_t node = reached_[i];
      for (Arc& arc : ArcsOf(node)) {
        if (gains_[node] >= 0) break;
        if (heights_[arc.node] != heights_[node] - 1) continue;
        const int32_t loss = std::min(-gains_[node], arcs_[arc.twin].room);
        gains_[node] += loss;
        gains_[arc.node] -= loss;
        arcs_[arc.twin].room -= loss;
        arc.room += loss;
        moved = true;
      }
    }
    return moved;
  }

  std::span<const int32_t> reached() const { return reached_; }

 private:
  struct Arc {
    int32_t node;
    int32_t twin;  // The arc that leads back.
    int32_t room;  // For losses that come from `node`.
  };

  std::span<Arc> ArcsOf(int32_t node) {
    return {arcs_.data() + starts_[node], arcs_.data() + starts_[node + 1]};
  }

  std::vector<int32_t> gains_;
  std::vector<int32_t> starts_;  // For each node, into `arcs_`.
  std::vector<Arc> arcs_;
  std::vector<int32_t> heights_;  // 0 where no gain is in reach.
  std::vector<int32_t> reached_;  // The other nodes, lowest first.
  int32_t large_loss_ = 0;
};

}  // namespace

std::vector<uint8_t> ChooseByMinCut(std::vector<int32_t> gains, std::span<const Toll> tolls,
                                    Context& context) {
  std::vector<uint8_t> chosen(gains.size());
  Network network(std::move(gains), tolls);
  for (network.Relabel(); network.Push(); network.Relabel()) context.Poll();
  for (const int32_t node : network.reached()) chosen[node] = 1;
  return chosen;
}

}  // namespace facet
