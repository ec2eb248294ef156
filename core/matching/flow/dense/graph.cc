#include "core/matching/flow/dense/graph.h"

#include <algorithm>
#include <limits>
#include <numeric>

namespace facet {

Graph::Graph(int nodes, std::span<const std::vector<Edge>> batches, Context& context)
    : starts_(nodes + 1) {
  for (const std::vector<Edge>& edges : batches) {
    context.Poll();
    for (const Edge& edge : edges) {
      ++starts_[edge.from + 1];
      ++starts_[edge.to + 1];
    }
  }
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  ends_.assign(starts_.begin(), starts_.end() - 1);
  context.Poll();
  links_.resize(starts_.back());
  const auto add = [&](int32_t from, int32_t to, float length) {
    const auto end = links_.begin() + ends_[from];
    const auto known = std::ranges::find(links_.begin() + starts_[from], end, to, &Link::node);
    if (known == end) ++ends_[from];
    if (known == end || length < known->length) *known = {to, length};
  };
  for (const std::vector<Edge>& edges : batches) {
    context.Poll();
    for (const Edge& edge : edges) {
      add(edge.from, edge.to, edge.length);
      add(edge.to, edge.from, edge.length);
    }
  }
}

std::span<const PathSearch::Visit> PathSearch::Nearest(const Graph& graph,
                                                       std::span<const int32_t> sources, int count,
                                                       Context& context) {
  constexpr float kUnreached = std::numeric_limits<float>::infinity();
  constexpr int kVisitsPerPoll = 4096;
  const auto farther = [](const Visit& a, const Visit& b) { return a.distance > b.distance; };
  distances_.resize(graph.size(), kUnreached);
  visits_.clear();
  const auto expand = [&](Visit visit) {
    visits_.push_back(visit);
    if (visits_.size() % kVisitsPerPoll == 0) context.Poll();
    for (const Graph::Link& link : graph.links(visit.node)) {
      const float distance = visit.distance + link.length;
      if (distance >= distances_[link.node]) continue;
      distances_[link.node] = distance;
      heap_.push_back({distance, link.node, visit.source});
      std::ranges::push_heap(heap_, farther);
    }
  };
  for (const int32_t source : sources) distances_[source] = 0;
  for (const int32_t source : sources) expand({0, source, source});
  while (!heap_.empty() && std::ssize(visits_) < count) {
    std::ranges::pop_heap(heap_, farther);
    const Visit visit = heap_.back();
    heap_.pop_back();
    if (visit.distance == distances_[visit.node]) expand(visit);
  }
  for (const Visit& visit : visits_) distances_[visit.node] = kUnreached;
  for (const Visit& visit : heap_) distances_[visit.node] = kUnreached;
  heap_.clear();
  return visits_;
}

}  // namespace facet
