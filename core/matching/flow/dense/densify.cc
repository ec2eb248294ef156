#include "core/matching/flow/dense/densify.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <functional>
#include <numeric>
#include <optional>
#include <span>
#include <vector>

#include "core/base/context.h"
#include "core/base/random.h"
#include "core/fitting/loss.h"
#include "core/image/displacement.h"
#include "core/matching/flow/dense/cells.h"
#include "core/matching/flow/dense/expansion.h"
#include "core/matching/flow/motion_model.h"
#include "core/matching/flow/tuning.h"

namespace facet {
namespace {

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

constexpr int kLeastCells = 12;
constexpr int kMaxSamples = 160;
constexpr float kAmpleWeight = 10;  // A cell's match counts little more for having more.

// Fits to the matches around random cells, mostly ones with little evidence of their own. The first
// few span much of the frame, and the many later ones a few cells. `matches` has one for each cell.
std::vector<SharedMotion> ProposeMotions(const Territories& territories,
                                         std::span<const SparseMatch> matches,
                                         const Rigidity& rigidity, const FlowTuning& tuning,
                                         uint64_t seed, Context& context) {
  const int cells = static_cast<int>(matches.size());
  std::vector<double> needs(cells);
  std::transform_inclusive_scan(
      matches.begin(), matches.end(), needs.begin(), std::plus(),
      [](const SparseMatch& match) { return 1.0 / (kAmpleWeight / 2 + match.weight); });
  std::vector<SharedMotion> proposals(tuning.proposals);
  std::vector<PathSearch> searches;
  context.ParallelFor(tuning.proposals, searches, [&](int i, PathSearch& search) {
    const auto drawn = std::ranges::lower_bound(needs, RandomFraction(seed, i) * needs.back());
    const int32_t owner = territories.owners[drawn - needs.begin()];
    // A model is offered to twice as many cells as it rests on.
    const int size = kLeastCells + cells / (i + tuning.proposal_divisor);
    const auto visits = search.Nearest(territories.graph, {&owner, 1}, 2 * size, context);
    std::vector<SparseMatch> samples;
    for (int k = 0; k < std::min<int>(size, visits.size()); k += 1 + size / kMaxSamples) {
      float& weight = samples.emplace_back(matches[visits[k].node]).weight;
      weight /= weight + kAmpleWeight;
    }
    proposals[i].model = rigidity.Fit(samples, i);

    std::vector<uint8_t> near(cells);
    for (const PathSearch::Visit& visit : visits) near[visit.node] = 1;
    for (int32_t cell = 0; cell < cells; ++cell) {
      if (near[territories.owners[cell]] != 0) proposals[i].cells.push_back(cell);
    }
  });
  return proposals;
}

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

struct FitScratch {
  PathSearch search;
  std::vector<SparseMatch> matches;
};

MotionModel FitOwner(int32_t owner, const Territories& territories,
                     std::span<const SparseMatch> summaries, const Rigidity& rigidity,
                     FitScratch& scratch, const FlowTuning& tuning, Context& context) {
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
    const float falloff = RobustLoss<float>{1}.Agreement(distance * distance);
    scratch.matches.emplace_back(summaries[visit.node]).weight *= falloff * falloff;
  }
  const MotionModel model =
      rigidity.Prefer(FitMotionModel(scratch.matches, owner), scratch.matches);
  const SparseMatch& own = summaries[owner];
  const Motion fitted = model.At(own.x, own.y);
  const bool overruled =
      std::abs(fitted.u - own.u) + std::abs(fitted.v - own.v) > tuning.max_overrule;
  const bool sure = own.weight > tuning.lone_weight + territories.empty_cells[owner];
  return overruled && sure ? ShiftOf(own) : model;
}

// A model for each cell. One in five fits its own, and where that explains the cells next to it,
// they take it too.
std::vector<MotionModel> FitCells(const Cells& cells, const Territories& territories,
                                  std::span<const int32_t> matched,
                                  std::span<const SparseMatch> summaries, const Rigidity& rigidity,
                                  const FlowTuning& tuning, Context& context) {
  constexpr int kBatch = 32;
  constexpr float kLeastAgreement = 0.75F;
  constexpr int kMostEmptyCells = 3;  // A larger hole needs a wider fit.
  // A knight's move apart, so that each of the others has one of these beside it.
  const auto leads = [&](int32_t cell) {
    return (cell % cells.columns + 2 * (cell / cells.columns)) % 5 == 0;
  };
  std::vector<MotionModel> models(summaries.size());
  std::vector<FitScratch> scratches;
  const auto model_of = [&](int32_t cell, FitScratch& scratch) {
    const MotionModel* best = nullptr;
    float most = kLeastAgreement;
    if (!leads(cell) && territories.empty_cells[cell] <= kMostEmptyCells) {
      for (const Graph::Link& link : territories.graph.links(cell)) {
        const float agreement =
            leads(link.node) ? Agreement(models[link.node], summaries[cell]) : 0;
        if (agreement > most) best = &models[link.node];
        most = std::max(most, agreement);
      }
    }
    return best != nullptr
               ? *best
               : FitOwner(cell, territories, summaries, rigidity, scratch, tuning, context);
  };
  const int count = static_cast<int>(matched.size());
  for (const bool leaders : {true, false}) {
    context.ParallelFor(
        (count + kBatch - 1) / kBatch, scratches, [&](int batch, FitScratch& scratch) {
          for (int i = batch * kBatch; i < std::min(count, (batch + 1) * kBatch); ++i) {
            if (leads(matched[i]) == leaders) models[matched[i]] = model_of(matched[i], scratch);
          }
        });
  }
  for (size_t cell = 0; cell < models.size(); ++cell)
    models[cell] = models[territories.owners[cell]];
  return models;
}

}  // namespace

Field Densify(const Image& first, const Image& second, std::span<const SparseMatch> matches,
              const BackgroundMotion& camera, const FlowTuning& tuning, Context& context) {
  // A cell holds a little more than two seeds each way.
  const Cells cells = GrowCells(first, 2 * tuning.seed_spacing + 2, tuning, context);
  const std::vector<SparseMatch> summaries = SummariseCells(cells, matches, context);
  std::vector<int32_t> all(summaries.size());
  std::iota(all.begin(), all.end(), 0);
  std::vector<int32_t> matched = all;
  std::erase_if(matched, [&](int32_t cell) { return summaries[cell].weight == 0; });
  const Rigidity rigidity(camera);
  Territories territories;
  std::vector<MotionModel> own;
  std::optional<CellCosts> costs;
  context.SideBySide(
      [&] {
        territories = Divide(cells.graph, matched, context);
        own = FitCells(cells, territories, matched, summaries, rigidity, tuning, context);
      },
      [&] { costs.emplace(first, second, cells, summaries, rigidity, tuning, context); });

  std::vector<MotionModel> models = own;
  for (int round = 0; round < tuning.sharing_rounds && !matched.empty(); ++round) {
    std::vector<SharedMotion> proposals =
        ProposeMotions(territories, summaries, rigidity, tuning, round, context);
    proposals.push_back({ModelOf(camera.homography), all});
    proposals.push_back({MotionModel(), all});
    Expand(proposals, cells, costs.value(), models, tuning, context);
  }
  // Where the two are within about a pixel and a half, a cell's own fit is the more exact.
  constexpr float kAlike = 0.2F;
  for (const int32_t cell : matched) {
    const auto [x, y] = cells.sites[cell];
    const Motion motion = own[cell].At(x, y);
    if (Agreement(models[cell], {x, y, motion.u, motion.v}) > kAlike) models[cell] = own[cell];
  }

  Field field = MakeField(2, first.width(), first.height());
  context.ForRows(field, [&](int y) {
    const int32_t* cell = cells.labels.row(y);
    float* u = field[0].row(y);
    float* v = field[1].row(y);
    for (int x = 0; x < field.width(); ++x) {
      const Motion motion = models[cell[x]].At(x, y);
      u[x] = motion.u;
      v[x] = motion.v;
    }
  });
  return field;
}

}  // namespace facet
