// Regions and their boundaries, kept up to date as they merge. All greedy merging goes through it.

#ifndef FACET_CORE_REGIONS_REGION_GRAPH_H_
#define FACET_CORE_REGIONS_REGION_GRAPH_H_

#include <algorithm>
#include <cstdint>
#include <limits>
#include <utility>
#include <vector>

#include "core/base/context.h"
#include "core/regions/boundaries.h"
#include "core/regions/disjoint_sets.h"

namespace facet {

// The price of a merge that must not happen.
inline constexpr double kNever = std::numeric_limits<double>::infinity();

template <typename Node, typename Sums>
class RegionGraph {
 public:
  using Link = BoundaryWith<Sums>;

  RegionGraph(std::vector<Node> nodes, std::vector<Link> boundaries)
      : nodes_(std::move(nodes)),
        boundaries_(std::move(boundaries)),
        sets_(nodes_.size()),
        changed_(nodes_.size()),
        count_(static_cast<int>(nodes_.size())) {}

  // Merged regions go by one of their indices, their root, which has the node of them all.
  int32_t RootOf(int32_t region) { return sets_.Find(region); }
  std::vector<Node>& nodes() { return nodes_; }
  const std::vector<Link>& boundaries() const { return boundaries_; }  // Between roots.
  // Other pairs of roots may merge from now on.
  void Relink(std::vector<Link> boundaries) { boundaries_ = std::move(boundaries); }
  // Numbers the merged regions from 0. Gives the number of each first one, and their roots.
  std::vector<int32_t> Number(std::vector<int32_t>& roots) { return sets_.Number(roots); }

  // Makes the merges to which price(a, b, sums) gives a finite price, the cheapest first, until
  // `floor` regions are left. A heap would have to reprice all of a large region's boundaries
  // after each merge. Rounds that each take the cheapest quarter come to nearly the same order.
  // join(a, b, sums) makes one of the two nodes that of both, and returns it.
  template <typename Price, typename Join>
  void Contract(int floor, Price price, Join join, Context& context) {
    std::vector<double> prices;  // Of the first boundaries. The others have changed.
    std::vector<std::pair<double, size_t>> offers;
    while (count_ > floor) {
      const size_t known = prices.size();
      prices.resize(boundaries_.size());
      context.ForRanges(static_cast<int>(prices.size() - known), 48, [&](int begin, int end) {
        for (size_t i = known + begin; i < known + end; ++i) {
          const auto& [a, b, sums] = boundaries_[i];
          prices[i] = price(std::as_const(nodes_[a]), std::as_const(nodes_[b]), sums);
        }
      });
      offers.clear();
      for (size_t i = 0; i < prices.size(); ++i) {
        if (prices[i] < kNever) offers.emplace_back(prices[i], i);
      }
      if (offers.empty()) return;
      const size_t taken = 1 + std::min<size_t>(offers.size() / 4, (count_ - floor) / 2);
      std::ranges::nth_element(offers, offers.begin() + taken - 1);
      offers.resize(taken);
      std::ranges::sort(offers);
      for (const auto& [unused, i] : offers) {
        if (i % 1024 == 0) context.Poll();
        const int32_t a = RootOf(boundaries_[i].a);
        const int32_t b = RootOf(boundaries_[i].b);
        const Sums& sums = boundaries_[i].sums;
        if (a == b || ((changed_[a] | changed_[b]) != 0 &&
                       price(nodes_[a], nodes_[b], sums) > offers.back().first))
          continue;
        const Node& kept = join(nodes_[a], nodes_[b], sums);
        &kept == &nodes_[a] ? sets_.Attach(b, a) : sets_.Attach(a, b);
        changed_[a] = changed_[b] = 1;
        --count_;
      }
      UpdateBoundaries(prices, context);
    }
  }

 private:
  // Moves the boundaries of changed regions to the end, and drops their prices.
  void UpdateBoundaries(std::vector<double>& prices, Context& context) {
    std::vector<Link> moved;
    size_t kept = 0;
    for (size_t i = 0; i < boundaries_.size(); ++i) {
      const Link boundary = boundaries_[i];
      if ((changed_[boundary.a] | changed_[boundary.b]) == 0) {
        boundaries_[kept] = boundary;
        prices[kept++] = prices[i];
        continue;
      }
      const int32_t a = RootOf(boundary.a);
      const int32_t b = RootOf(boundary.b);
      if (a != b) moved.push_back({std::min(a, b), std::max(a, b), boundary.sums});
    }
    CombineRepeats(moved, context);
    prices.resize(kept);
    boundaries_.resize(kept);
    boundaries_.insert(boundaries_.end(), moved.begin(), moved.end());
    std::ranges::fill(changed_, 0);
  }

  std::vector<Node> nodes_;
  std::vector<Link> boundaries_;
  DisjointSets sets_;
  std::vector<uint8_t> changed_;  // For each node: whether it took part in a merge this round.
  int count_;
};

}  // namespace facet

#endif  // FACET_CORE_REGIONS_REGION_GRAPH_H_
