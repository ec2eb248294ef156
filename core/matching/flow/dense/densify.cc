#include "core/matching/flow/dense/densify.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "core/image/displacement.h"
#include "core/matching/flow/dense/cells.h"
#include "core/matching/flow/dense/graph.h"
#include "core/matching/flow/motion_model.h"

namespace facet {
namespace {

// A model that has to fill a hole rests on more matches, the larger the hole. The sum over all
// models stays proportional to the number of cells.
constexpr int kNeighboursPerEmptyCell = 16;
constexpr int kMaxNeighbours = 1000;

// Stands for the matches of a cell: the one nearest to the others, with the weight of them all.
SparseMatch Medoid(std::span<const SparseMatch> matches) {
  SparseMatch medoid;
  float least = 0;
  float weight = 0;
  for (const SparseMatch& match : matches) {
    float spread = 0;
    for (const SparseMatch& other : matches)
      spread += other.weight * (std::abs(match.u - other.u) + std::abs(match.v - other.v));
    if (weight == 0 || spread < least) {
      medoid = match;
      least = spread;
    }
    weight += match.weight;
  }
  medoid.weight = weight;
  return medoid;
}

// One match for each cell, with no weight if the cell is empty.
std::vector<SparseMatch> SummariseCells(const Cells& cells, std::span<const SparseMatch> matches,
                                        Context& context) {
  const auto cell_of = [&](const SparseMatch& match) {
    return cells.labels(static_cast<int>(match.x), static_cast<int>(match.y));
  };
  std::vector<int32_t> starts(cells.graph.size() + 1);
  for (const SparseMatch& match : matches) ++starts[cell_of(match)];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  context.Poll();
  std::vector<SparseMatch> sorted(matches.size());
  context.Poll();
  for (const SparseMatch& match : matches) sorted[--starts[cell_of(match)]] = match;
  std::vector<SparseMatch> summaries(cells.graph.size());
  context.ForRanges(cells.graph.size(), 256, [&](int begin, int end) {
    for (int cell = begin; cell < end; ++cell)
      summaries[cell] = Medoid({sorted.data() + starts[cell], sorted.data() + starts[cell + 1]});
  });
  return summaries;
}

// Each empty cell belongs to the nearest matched one.
struct Territories {
  std::vector<int32_t> owners;
  std::vector<int32_t> empty_cells;  // For each owner: how many it has, and how far they reach.
  std::vector<float> depths;
  Graph graph;  // Joins owners whose territories touch, so that a search steps over holes.
};

Territories Divide(const Graph& graph, std::span<const int32_t> matched, Context& context) {
  const int count = graph.size();
  Territories territories = {std::vector<int32_t>(count), std::vector<int32_t>(count),
                             std::vector<float>(count)};
  std::vector<float> distances(count);
  PathSearch search;
  for (const PathSearch::Visit& visit : search.Nearest(graph, matched, count, context)) {
    territories.owners[visit.node] = visit.source;
    territories.depths[visit.source] = distances[visit.node] = visit.distance;
    if (visit.node != visit.source) ++territories.empty_cells[visit.source];
  }
  constexpr int kBatch = 1024;
  std::vector<std::vector<Graph::Edge>> edges((count + kBatch - 1) / kBatch);
  context.ForRanges(count, kBatch, [&](int begin, int end) {
    for (int cell = begin; cell < end; ++cell) {
      for (const Graph::Link& link : graph.links(cell)) {
        const int32_t from = territories.owners[cell];
        const int32_t to = territories.owners[link.node];
        if (from >= to) continue;
        edges[begin / kBatch].push_back(
            {from, to, distances[cell] + link.length + distances[link.node]});
      }
    }
  });
  territories.graph = Graph(count, edges, context);
  return territories;
}

struct FitScratch {
  PathSearch search;
  std::vector<SparseMatch> matches;
};

MotionModel FitOwner(int32_t owner, const Territories& territories,
                     std::span<const SparseMatch> summaries, FitScratch& scratch,
                     const FlowTuning& tuning, Context& context) {
  const int count = std::min(
      kMaxNeighbours, tuning.neighbours + kNeighboursPerEmptyCell * territories.empty_cells[owner]);
  const auto visits = scratch.search.Nearest(territories.graph, {&owner, 1}, count, context);
  // Weak matches do not get a model of their own, whatever edges surround them.
  float reach = tuning.reach + territories.depths[owner];
  float evidence = 0;
  for (const PathSearch::Visit& visit : visits) {
    reach = std::max(reach, visit.distance);
    evidence += summaries[visit.node].weight;
    if (evidence >= tuning.min_evidence) break;
  }
  scratch.matches.clear();
  for (const PathSearch::Visit& visit : visits) {
    const float distance = visit.distance / reach;
    const float falloff = 1 / (1 + distance * distance);
    scratch.matches.emplace_back(summaries[visit.node]).weight *= falloff * falloff;
  }
  const MotionModel model = FitMotionModel(scratch.matches, owner);
  const SparseMatch& own = summaries[owner];
  const Motion fitted = model.At(own.x, own.y);
  const bool overruled =
      std::abs(fitted.u - own.u) + std::abs(fitted.v - own.v) > tuning.max_overrule;
  const bool sure = own.weight > tuning.sure_weight + territories.empty_cells[owner];
  return overruled && sure ? ShiftOf(own) : model;
}

}  // namespace

Field Densify(const Image& image, std::span<const SparseMatch> matches, const FlowTuning& tuning,
              Context& context) {
  // A cell holds a little more than two seeds each way.
  const Cells cells = GrowCells(image, 2 * tuning.seed_spacing + 2, tuning, context);
  const std::vector<SparseMatch> summaries = SummariseCells(cells, matches, context);
  std::vector<int32_t> matched;
  for (int32_t cell = 0; cell < cells.graph.size(); ++cell) {
    if (summaries[cell].weight > 0) matched.push_back(cell);
  }
  const Territories territories = Divide(cells.graph, matched, context);

  constexpr int kBatch = 32;
  const int count = static_cast<int>(matched.size());
  std::vector<MotionModel> models(cells.graph.size());
  std::vector<FitScratch> scratches;
  context.ParallelFor(
      (count + kBatch - 1) / kBatch, scratches, [&](int batch, FitScratch& scratch) {
        for (int i = batch * kBatch; i < std::min(count, (batch + 1) * kBatch); ++i)
          models[matched[i]] =
              FitOwner(matched[i], territories, summaries, scratch, tuning, context);
      });

  Field field = MakeField(2, image.width(), image.height());
  context.ForRows(field, [&](int y) {
    for (int x = 0; x < field.width(); ++x) {
      const Motion motion = models[territories.owners[cells.labels(x, y)]].At(x, y);
      field[0](x, y) = motion.u;
      field[1](x, y) = motion.v;
    }
  });
  return field;
}

}  // namespace facet
