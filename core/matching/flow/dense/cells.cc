#include "core/matching/flow/dense/cells.h"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <limits>
#include <numeric>
#include <vector>

#include "core/base/scan.h"
#include "core/base/simd.h"
#include "core/image/filters.h"
#include "core/matching/flow/bands.h"

namespace facet {
namespace {

constexpr float kEdgeBlur = 0.25F;
constexpr float kDarkLevel = 0.2F;
constexpr int kBandCells = 8;
constexpr int kRounds = 2;

// Half the length of a step through each pixel.
Raster<float> StepCosts(const Image& image, const FlowTuning& tuning, Context& context) {
  const int width = image.width();
  Raster<float> costs = Tabulate(context, image, [](int, int) { return 0.F; });
  for (const Raster<float>& channel : image.channels) {
    const Raster<float> smooth = Smooth(channel, kEdgeBlur, context);
    context.ForRows(costs, [&](int y) {
      const auto add = [out = costs.row(y), row = smooth.row(y), above = NearestRow(smooth, y - 1),
                        below = NearestRow(smooth, y + 1)](int left, int x, int right) {
        const float gx = row[right] - row[left];
        const float gy = below[x] - above[x];
        // Contrast counts, so that edges in shadow are as strong as those in light.
        const float level = std::abs(row[x]) + kDarkLevel;
        out[x] = Max(out[x], (gx * gx + gy * gy) / (level * level));
      };
      VectorFor(1, width - 1, [add](int x) { add(x - 1, x, x + 1); });
      for (const int x : {0, width - 1}) add(std::max(x - 1, 0), x, std::min(x + 1, width - 1));
    });
  }
  const auto cost_of = [edge = tuning.edge_length](float sum) {
    return (1 + edge * std::sqrt(sum) / 2) / 2;
  };
  Update(context, cost_of, costs);
  return costs;
}

class Growth {
 public:
  Growth(const Image& image, const FlowTuning& tuning, Context& context)
      : costs_(StepCosts(image, tuning, context)),
        distances_(image.width(), image.height()),
        labels_(image.width(), image.height()) {}

  // A site is the flattest pixel near the middle of its square, so that it is not on an edge.
  Position Plant(int label, int left, int top, int spacing) {
    const int width = std::min(spacing, costs_.width() - left);
    const int height = std::min(spacing, costs_.height() - top);
    for (int y = top; y < top + height; ++y) {
      std::fill_n(&distances_(left, y), width, std::numeric_limits<float>::max());
      std::fill_n(&labels_(left, y), width, label);
    }
    const float* flattest = &costs_(left + width / 2, top + height / 2);
    for (int y = top + height / 4; y < top + height - height / 4; ++y) {
      for (int x = left + width / 4; x < left + width - width / 4; ++x) {
        if (costs_(x, y) < *flattest) flattest = &costs_(x, y);
      }
    }
    const auto [y, x] = std::div(flattest - costs_.data(), ptrdiff_t{costs_.width()});
    distances_[flattest - costs_.data()] = 0;
    return {static_cast<float>(x), static_cast<float>(y)};
  }

  void Sweep(int top, int bottom) {
    for (int y = top; y < bottom; ++y) {
      if (y > top) Descend(y - 1, y);
      Run(y, 1);
    }
    for (int y = bottom - 1; y >= top; --y) {
      if (y < bottom - 1) Descend(y + 1, y);
      Run(y, -1);
    }
  }

  std::vector<Graph::Edge> Edges(int top, int bottom) const {
    constexpr int kRecent = 256;  // A cache that catches most repeats of an edge.
    std::vector<Graph::Edge> edges;
    std::vector<size_t> recent(kRecent);
    const auto add = [&](size_t a, size_t b) {
      const auto [from, to] = std::minmax(labels_[a], labels_[b]);
      const float length = distances_[a] + costs_[a] + costs_[b] + distances_[b];
      size_t& slot = recent[(7U * from + 4U * to) % kRecent];
      if (slot < edges.size() && edges[slot].from == from && edges[slot].to == to) {
        edges[slot].length = std::min(edges[slot].length, length);
      } else {
        slot = edges.size();
        edges.push_back({from, to, length});
      }
    };
    const size_t width = labels_.width();
    for (int y = top; y < bottom; ++y) {
      const size_t first = y * width;
      const int32_t* row = labels_.row(y);
      ForUnequal(row, row + 1, labels_.width() - 1, [&](int x) { add(first + x + 1, first + x); });
      if (y > 0)
        ForUnequal(row, row - width, labels_.width(),
                   [&](int x) { add(first + x, first + x - width); });
    }
    return edges;
  }

  Raster<int32_t>& labels() { return labels_; }

 private:
  void Descend(int from, int y) {
    VectorFor(0, costs_.width(),
              [cost = costs_.row(y), distance = distances_.row(y), label = labels_.row(y),
               back = (from - y) * costs_.width()](int x) {
                const float reach = distance[x + back] + cost[x + back] + cost[x];
                label[x] = Select(reach < distance[x], label[x + back], label[x]);
                distance[x] = Min(distance[x], reach);
              });
  }

  void Run(int y, int step) {
    const float* cost = costs_.row(y);
    float* distance = distances_.row(y);
    int32_t* label = labels_.row(y);
    int x = step > 0 ? 0 : costs_.width() - 1;
    float last_distance = distance[x];
    int32_t last_label = label[x];
    for (int i = 1; i < costs_.width(); ++i) {
      x += step;
      const float reach = last_distance + (cost[x - step] + cost[x]);
      // A mask, because a branch here is unpredictable.
      const int32_t nearer = -static_cast<int32_t>(reach < distance[x]);
      label[x] = last_label = (last_label & nearer) | (label[x] & ~nearer);
      distance[x] = last_distance = Min(distance[x], reach);
    }
  }

  const Raster<float> costs_;
  Raster<float> distances_;
  Raster<int32_t> labels_;
};

}  // namespace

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

Cells GrowCells(const Image& image, int spacing, const FlowTuning& tuning, Context& context) {
  const int columns = (image.width() + spacing - 1) / spacing;
  const int rows = (image.height() + spacing - 1) / spacing;
  Growth growth(image, tuning, context);
  std::vector<Position> sites(static_cast<size_t>(rows) * columns);
  context.ParallelFor(rows, [&](int row) {
    for (int column = 0; column < columns; ++column)
      sites[row * columns + column] =
          growth.Plant(row * columns + column, column * spacing, row * spacing, spacing);
  });
  const int band_rows = kBandCells * spacing;
  for (int round = 0; round < kRounds; ++round) {
    ForBands(image.height(), band_rows, round, context,
             [&](int top, int bottom) { growth.Sweep(top, bottom); });
  }
  std::vector<std::vector<Graph::Edge>> edges((image.height() + band_rows - 1) / band_rows);
  context.ForRanges(image.height(), band_rows, [&](int top, int bottom) {
    edges[top / band_rows] = growth.Edges(top, bottom);
  });
  return {std::move(growth.labels()), std::move(sites), Graph(rows * columns, edges, context),
          columns};
}

}  // namespace facet
