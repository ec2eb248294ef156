#include "core/paper/plateaus.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <utility>
#include <vector>

#include "core/regions/boundaries.h"
#include "core/regions/disjoint_sets.h"
#include "core/regions/region_bound.h"

namespace facet {
namespace {

constexpr float kMaxStep = 0.05F;  // Between neighbours on one plateau.
// From the plateau's first pixel. Without it a gentle ramp would pass for one plateau.
constexpr float kMaxDrift = 0.125F;
constexpr double kFaithful = 0.25;
constexpr double kMovableShare = 0.01;
constexpr int64_t kSpeckArea = 16;

// Labels the plateaus, and returns their number.
int Flood(const Field& field, Raster<int32_t>& labels, Context& context) {
  const int width = field.width();
  const float* u = field[0].data();
  const float* v = field.components.back().data();
  const auto within = [&](size_t i, size_t j, float limit) {
    return std::abs(u[i] - u[j]) <= limit && std::abs(v[i] - v[j]) <= limit;
  };
  int count = 0;
  std::vector<std::pair<int, int>> pending;
  for (size_t seed = 0; seed < labels.size(); ++seed) {
    if (labels[seed] >= 0) continue;
    const int32_t label = labels[seed] = count++;
    pending.emplace_back(seed % width, seed / width);
    while (!pending.empty()) {
      const auto [x, y] = pending.back();
      pending.pop_back();
      const size_t i = static_cast<size_t>(y) * width + x;
      if (i % 4096 == 0) context.Poll();
      const auto spread = [&](int to_x, int to_y) {
        const size_t j = static_cast<size_t>(to_y) * width + to_x;
        if (!labels.contains(to_x, to_y) || labels[j] >= 0) return;
        if (!within(i, j, kMaxStep) || !within(seed, j, kMaxDrift)) return;
        labels[j] = label;
        pending.emplace_back(to_x, to_y);
      };
      spread(x, y - 1);
      spread(x, y + 1);
      spread(x - 1, y);
      spread(x + 1, y);
    }
  }
  return count;
}

std::vector<RegionModel> MeansOf(const Field& field, const Raster<int32_t>& labels,
                                 const std::vector<int32_t>& areas, Context& context) {
  std::vector<RegionModel> means(areas.size());
  for (int c = 0; c < field.component_count(); ++c) {
    for (size_t i = 0; i < labels.size(); ++i) {
      if (i % 65536 == 0) context.Poll();
      means[labels[i]][c].offset += field[c][i];
    }
    for (size_t label = 0; label < means.size(); ++label) means[label][c].offset /= areas[label];
  }
  return means;
}

// Joins specks to their neighbours, the nearest in value first. The larger side keeps its model.
void AbsorbSpecks(std::vector<int32_t> areas, Partition& partition, Context& context) {
  const auto distance = [&](int32_t a, int32_t b) {
    const double du = partition.models[a][0].offset - partition.models[b][0].offset;
    const double dv = partition.models[a][1].offset - partition.models[b][1].offset;
    return std::sqrt(du * du + dv * dv);
  };
  std::vector<std::pair<double, Boundary>> contacts;
  for (const Boundary& boundary : FindBoundaries(partition.labels, nullptr, context)) {
    if (std::min(areas[boundary.a], areas[boundary.b]) >= kSpeckArea) continue;
    contacts.emplace_back(distance(boundary.a, boundary.b), boundary);
  }
  std::ranges::stable_sort(contacts, {}, [](const auto& contact) { return contact.first; });

  auto movable = static_cast<int64_t>(kMovableShare * static_cast<double>(partition.labels.size()));
  std::vector<double> moved(areas.size());  // A bound on how far any pixel of a set has moved.
  DisjointSets sets(areas.size());
  for (const auto& [unused, boundary] : contacts) {
    int32_t host = sets.Find(boundary.a);
    int32_t speck = sets.Find(boundary.b);
    if (areas[host] < areas[speck]) std::swap(host, speck);
    if (host == speck || areas[speck] >= kSpeckArea) continue;
    const double move = moved[speck] + distance(host, speck);
    if (move > kFaithful - kMaxStep) {
      if (areas[speck] > movable) continue;
      movable -= areas[speck];
    } else {
      moved[host] = std::max(moved[host], move);
    }
    sets.Attach(speck, host);
    areas[host] += areas[speck];
  }
  std::vector<int32_t> roots;
  Relabel(sets.Number(roots), partition.labels, context);
  for (size_t i = 0; i < roots.size(); ++i) partition.models[i] = partition.models[roots[i]];
  partition.models.resize(roots.size());
}

}  // namespace

Partition FindPlateaus(const Field& field, Context& context) {
  Partition partition = {.components = field.component_count(),
                         .labels = {field.width(), field.height(), -1}};
  const int found = Flood(field, partition.labels, context);
  const auto count = static_cast<int>(KeepLargestPieces(found, partition.labels, context).size());
  partition.overflowed = count < found;
  std::vector<int32_t> areas = AreasOf(partition.labels, count, context);
  partition.models = MeansOf(field, partition.labels, areas, context);
  AbsorbSpecks(std::move(areas), partition, context);
  return partition;
}

}  // namespace facet
