#include "core/partition/moves.h"

#include <algorithm>
#include <array>
#include <limits>
#include <numeric>
#include <tuple>
#include <vector>

#include "core/base/random.h"
#include "core/regions/boundaries.h"
#include "core/regions/partition.h"

namespace facet {
namespace {

constexpr int kSample = Misfit::Block::kSample;
constexpr int kModels = Misfit::Block::kModels;
constexpr int kLargestOffered = 12;
constexpr size_t kNeighboursOffered = 32;
// More regions than this mean a lambda under which sharing gains nothing, and would cost memory.
constexpr int kMostRegionsToShare = 16384;

using Sample = std::array<int32_t, kSample>;

using Border = BoundaryWith<Course>;

std::vector<Border> FindBorders(const Partition& partition, const EdgeWeights& edges,
                                Context& context) {
  const auto course = [&](const BoundaryEdge& edge) {
    const int weight = (edge.down ? edges.down : edges.right)(edge.x, edge.y);
    return Course::Of(edge, static_cast<double>(std::max(weight, 1)) / EdgeWeights::kUnit);
  };
  return SumBoundaries(partition.labels, course, context);
}

// In units of lambda: little at a crease, more at a jump, and less along an edge of the image.
double PriceOf(const Course& course, const RegionModel& own, const RegionModel& theirs,
               const PartitionTuning& tuning) {
  const double jump = course.Gap(own, theirs);
  return course.length *
         (tuning.crease_price + tuning.jump_price * jump / (jump + tuning.half_jump));
}

struct Offer {
  int32_t label;
  double misfit = 0;  // Of the whole region under that label's model.
};

// For each region, one pixel from each of kSample equal parts of it, in the order of the rows.
std::vector<Sample> DrawSamples(const Raster<int32_t>& labels, const std::vector<int32_t>& areas,
                                Context& context) {
  struct Cursor {
    int drawn = 0;
    int64_t passed = 0;  // Pixels of the region, and the one to draw next.
    int64_t next = 0;
  };
  std::vector<Cursor> cursors(areas.size());
  std::vector<Sample> samples(areas.size());
  for (int y = 0; y < labels.height(); ++y) {
    context.Poll();
    ForRuns(labels, y, [&](int32_t label, int begin, int end) {
      auto& [drawn, passed, next] = cursors[label];
      while (drawn < kSample && next < passed + end - begin) {
        samples[label][drawn++] = y * labels.width() + begin + static_cast<int32_t>(next - passed);
        next = static_cast<int64_t>((drawn + RandomFraction(0, drawn)) * areas[label] / kSample);
      }
      passed += end - begin;
    });
  }
  return samples;
}

// The block holds the region's sample.
void PriceOffers(const std::vector<RegionModel>& models, int32_t area, Misfit::Block& block,
                 std::vector<Offer>& offers) {
  for (size_t first = 0; first < offers.size(); first += kModels) {
    const size_t count = std::min<size_t>(kModels, offers.size() - first);
    std::array<RegionModel, kModels> tried;
    for (size_t k = 0; k < count; ++k) tried[k] = models[offers[first + k].label];
    const std::array<float, kModels> sums = block.SumsOf(tried);
    for (size_t k = 0; k < count; ++k) offers[first + k].misfit = 1.0 * sums[k] * area / kSample;
  }
}

// From 1 for a region with no trust, to 0.
double BlanknessOf(const Sample& sample, const Raster<uint8_t>& trust) {
  double sum = 0;
  for (const int32_t pixel : sample) sum += trust[pixel];
  return std::max(0.0, 1 - sum / (kSample * kSomeTrust));
}

// Its own model comes first.
std::vector<Offer> OffersFor(int32_t label, const std::vector<Border>& borders,
                             const std::vector<int32_t>& by_area) {
  std::vector<Offer> offers = {{label}};
  for (const Border& border : borders) {
    if (offers.size() <= kNeighboursOffered) offers.push_back({border.b});
  }
  for (int i = 0; i < std::min<int>(std::ssize(by_area), kLargestOffered); ++i) {
    if (std::ranges::count(offers, by_area[i], &Offer::label) == 0) offers.push_back({by_area[i]});
  }
  return offers;
}

// Of a region's model and borders if it takes the `offered` one, in units of lambda.
double PriceOfTaking(int32_t label, int32_t offered, const std::vector<Border>& borders,
                     const std::vector<int32_t>& model_of, const Partition& partition,
                     const PartitionTuning& tuning) {
  double price = offered == label ? tuning.model_price : 0;
  for (const Border& border : borders) {
    if (model_of[border.b] == offered) continue;
    const RegionModel& own = partition.models[offered];
    const RegionModel& theirs = partition.models[model_of[border.b]];
    const bool obstacle =
        offered == label && partition.components == 1 &&
        border.sums.MeanOf(own[0]) > border.sums.MeanOf(theirs[0]) + tuning.half_jump;
    price += PriceOf(border.sums, own, theirs, tuning) * (obstacle ? tuning.obstacle_share : 1);
  }
  return price;
}

}  // namespace

double PriceOfStructure(const Partition& partition, const EdgeWeights& edges,
                        const PartitionTuning& tuning, Context& context) {
  std::vector<bool> used(partition.size());
  double price = 0;
  for (const auto& [a, b, course] : FindBorders(partition, edges, context)) {
    used[a] = used[b] = true;
    price += PriceOf(course, partition.models[a], partition.models[b], tuning);
  }
  return price + 1.0 * tuning.model_price * std::max<ptrdiff_t>(std::ranges::count(used, true), 1);
}

void ShareModels(const Misfit& misfit, const EdgeWeights& edges, double lambda,
                 Partition& partition, Context& context) {
  const int count = partition.size();
  if (count > kMostRegionsToShare) return;
  std::vector<int32_t> areas;
  std::vector<Sample> samples;
  std::vector<std::vector<Border>> borders(count);  // Of each region, which is their `a`.
  context.SideBySide(
      [&] {
        for (const auto& [a, b, course] : FindBorders(partition, edges, context)) {
          borders[a].push_back({a, b, course});
          borders[b].push_back({b, a, course});
        }
      },
      [&] {
        areas = AreasOf(partition.labels, count, context);
        samples = DrawSamples(partition.labels, areas, context);
      });
  std::vector<int32_t> model_of(count);
  std::iota(model_of.begin(), model_of.end(), 0);
  std::vector<int32_t> by_area = model_of;
  std::ranges::stable_sort(by_area, std::greater(), [&](int32_t label) { return areas[label]; });

  std::vector<std::vector<Offer>> offers(count);
  std::vector<Misfit::Block> blocks;
  context.ParallelFor(count, blocks, [&](int label, Misfit::Block& block) {
    std::vector<Offer>& list = offers[label] = OffersFor(label, borders[label], by_area);
    block.Load(misfit, samples[label]);
    PriceOffers(partition.models, areas[label], block, list);
    list.front().misfit += areas[label] * BlanknessOf(samples[label], misfit.matches().trust) *
                           misfit.tuning().blank_price;
  });

  // The smallest choose first. A model that another region has taken stays.
  std::vector<bool> taken(count);
  for (int i = count - 1; i >= 0; --i) {
    const int32_t label = by_area[i];
    if (taken[label]) continue;
    if (i % 64 == 0) context.Poll();
    int32_t chosen = label;
    double least = std::numeric_limits<double>::infinity();
    for (const Offer& offer : offers[label]) {
      if (model_of[offer.label] != offer.label) continue;
      const double energy =
          offer.misfit + lambda * PriceOfTaking(label, offer.label, borders[label], model_of,
                                                partition, misfit.tuning());
      if (energy < least) std::tie(least, chosen) = std::pair(energy, offer.label);
    }
    model_of[label] = chosen;
    taken[chosen] = true;
  }
  Relabel(model_of, partition.labels, context);
}

}  // namespace facet
