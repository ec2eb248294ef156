#include "core/paper/admm.h"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <cstdint>
#include <numbers>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "core/base/simd.h"
#include "core/image/filters.h"
#include "core/regions/boundaries.h"
#include "core/regions/disjoint_sets.h"
#include "core/regions/partition.h"

namespace facet {
namespace {

// Past this the data term is below a float's precision, and going on would only overflow.
constexpr double kMaxEta = 1e20;
// Neighbouring columns share cache lines, so a thread copies many at once into rows.
constexpr int kLinesPerTask = 16;
constexpr int kSamplesAtOnce = 8;  // Of each, which a cache set holds even if all fall into one.
constexpr int kStepsPerEnergy = 10;

std::span<const Direction> DirectionsOf(int neighborhood) {
  constexpr double kAxis = std::numbers::sqrt2 - 1;
  constexpr double kDiagonal = 1 - std::numbers::sqrt2 / 2;
  static constexpr Direction kFour[] = {{0, 1, 1}, {1, 0, 1}};
  static constexpr Direction kEight[] = {
      {0, 1, kAxis}, {1, 0, kAxis}, {1, 1, kDiagonal}, {-1, 1, kDiagonal}};
  if (neighborhood == 8) return kEight;
  return kFour;
}

struct GridLine {
  int x;  // Of its first pixel.
  int y;
  int length;
};

// Lines start in the top row, unless they are rows, and then down the side that they lead away
// from.
std::vector<GridLine> LinesAlong(Direction direction, int width, int height) {
  std::vector<GridLine> lines;
  const auto add = [&](int x, int y) {
    const int across = direction.dx == 0 ? height : direction.dx > 0 ? width - x : x + 1;
    lines.push_back({x, y, direction.dy == 0 ? across : std::min(across, height - y)});
  };
  for (int x = 0; direction.dy != 0 && x < width; ++x) add(x, 0);
  for (int y = direction.dy; direction.dx != 0 && y < height; ++y)
    add(direction.dx > 0 ? 0 : width - 1, y);
  return lines;
}

// Calls visit(sample, its place in `rows`), where each component of each line has a row.
template <typename Visit>
void ForSamples(std::span<const GridLine> lines, ptrdiff_t stride, Field& field,
                Raster<float>& rows, Visit visit) {
  const int components = field.component_count();
  for (int c = 0; c < components; ++c) {
    for (int from = 0; from < rows.width(); from += kSamplesAtOnce) {
      for (int i = 0; const auto [x, y, length] : lines) {
        float* line = &field[c](x, y);
        float* row = rows.row(components * i++ + c);
        for (int t = from; t < std::min(from + kSamplesAtOnce, length); ++t)
          visit(line[t * stride], row[t]);
      }
    }
  }
}

double DataEnergy(const DataTerm& data, const Field& field, Context& context) {
  return context.SumRows(field, [&](int y) { return data.Energy(y, field); });
}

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

Admm::Admm(const DataTerm& data, const Field& start, const AdmmOptions& options, Context& context)
    : data_(data), options_(options), eta_(options.eta), u_(CopyOf(start, context)) {
  for (const Direction direction : DirectionsOf(options.neighborhood))
    splits_.push_back(
        {.direction = direction, .value = CopyOf(start, context), .input = CopyOf(start, context)});
}

void Admm::Step(Context& context) {
  context.ForRows(u_, [&](int y) { SolveData(y); });
  jumps_ = 0;
  for (Split& split : splits_)
    jumps_ += split.direction.weight * static_cast<double>(SolveLines(split, context));
  eta_ = std::min(eta_ * options_.sigma, kMaxEta);
}

Field Admm::Run(Context& context) && {
  std::optional<double> energy;
  for (int step = 1; step <= options_.iterations; ++step) {
    Step(context);
    if (!energy || step % kStepsPerEnergy == 0) {
      energy = DataEnergy(data_, u_, context) + options_.lambda * jumps_;
    }
    context.Report(static_cast<double>(step) / options_.iterations, step, energy);
  }
  return std::move(u_);
}

// The u-step, with the multiplier update of the step before it and the inputs of the line problems
// after it, all while the row is in the cache.
void Admm::SolveData(int y) {
  const int width = u_.width();
  const float share = 1.F / static_cast<float>(splits_.size());
  DataTerm::Row row = {};
  for (int c = 0; c < u_.component_count(); ++c) {
    float* u = row[c] = u_[c].row(y);
    // The directions come in pairs, and a pair takes one pass.
    for (size_t i = 0; i < splits_.size(); i += 2) {
      VectorFor(0, width,
                [=, v = splits_[i].value[c].row(y), p = splits_[i].input[c].row(y),
                 w = splits_[i + 1].value[c].row(y), q = splits_[i + 1].input[c].row(y)](int x) {
                  p[x] -= v[x];
                  q[x] -= w[x];
                  u[x] = Select(i == 0, 0.F, u[x]) + share * (v[x] - p[x]) + share * (w[x] - q[x]);
                });
    }
  }
  data_.Prox(y, static_cast<float>(eta_) / share, row);
  for (int c = 0; c < u_.component_count(); ++c) {
    const float* u = row[c];
    for (Split& split : splits_) {
      float* q = split.input[c].row(y);
      VectorFor(0, width, [=](int x) { q[x] += u[x]; });
    }
  }
}

int64_t Admm::SolveLines(Split& split, Context& context) {
  const Direction direction = split.direction;
  const std::vector<GridLine> lines = LinesAlong(direction, u_.width(), u_.height());
  const int count = static_cast<int>(lines.size());
  // The line solver's squares carry no factor of eta / 2.
  const double jump_penalty = 2 * options_.lambda * direction.weight / eta_;
  std::atomic<int64_t> jumps = 0;
  const int components = u_.component_count();
  const ptrdiff_t stride = direction.dx + static_cast<ptrdiff_t>(direction.dy) * u_.width();
  const auto solve = [&](int task, LineWorkspace& workspace) {
    const auto own = std::span(lines)
                         .subspan(task * kLinesPerTask)
                         .first(std::min(kLinesPerTask, count - task * kLinesPerTask));
    const auto copied = own.first(stride == 1 ? 0 : own.size());
    // An odd width keeps the rows in different cache sets.
    Raster<float> rows(std::ranges::max(own, {}, &GridLine::length).length | 1,
                       components * static_cast<int>(copied.size()));
    ForSamples(copied, stride, split.input, rows, [](float sample, float& copy) { copy = sample; });
    for (int i = 0; const auto [x, y, length] : own) {
      PottsLine line = {.components = components, .length = length};
      for (int c = 0; c < components; ++c, ++i) {
        line.samples[c] = stride == 1 ? &split.input[c](x, y) : rows.row(i);
        line.fit[c] = stride == 1 ? &split.value[c](x, y) : rows.row(i);
      }
      jumps += SolvePottsLine(line, jump_penalty, workspace);
    }
    ForSamples(copied, stride, split.value, rows, [](float& value, float fit) { value = fit; });
  };
  context.ParallelFor((count + kLinesPerTask - 1) / kLinesPerTask, workspaces_, solve);
  return jumps;
}

double PottsEnergy(const DataTerm& data, const Field& field, double lambda, int neighborhood,
                   Context& context) {
  const Raster<float>& u = field[0];
  const Raster<float>& v = field.components.back();
  const double jumps = context.SumRows(field, [&](int y) {
    double sum = 0;
    for (const auto [dx, dy, weight] : DirectionsOf(neighborhood)) {
      if (y + dy == field.height()) continue;
      int count = 0;
      for (int x = std::max(0, -dx); x < field.width() - std::max(0, dx); ++x)
        count += u(x, y) != u(x + dx, y + dy) || v(x, y) != v(x + dx, y + dy) ? 1 : 0;
      sum += weight * count;
    }
    return sum;
  });
  return DataEnergy(data, field, context) + lambda * jumps;
}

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
