#include "core/potts/admm.h"

#include <algorithm>
#include <atomic>
#include <optional>
#include <utility>

#include "core/base/simd.h"

namespace facet {
namespace {

// Past this the data term is below a float's precision, and going on would only overflow.
constexpr double kMaxEta = 1e20;
// Neighbouring columns share cache lines, so a thread takes many at once.
constexpr int kLinesPerTask = 32;
constexpr int kStepsPerEnergy = 10;

double DataEnergy(const DataTerm& data, const Field& field, Context& context) {
  return context.SumRows(field, [&](int y) { return data.Energy(y, field); });
}

}  // namespace

Admm::Admm(const DataTerm& data, Field start, const AdmmOptions& options)
    : data_(data), options_(options), eta_(options.eta), u_(std::move(start)) {
  splits_.push_back({.dx = 0, .dy = 1, .value = u_, .input = u_});
  splits_.push_back({.dx = 1, .dy = 0, .value = u_, .input = u_});
}

void Admm::Step(Context& context) {
  context.ForRows(u_, [&](int y) { SolveData(y); });
  jumps_ = 0;
  for (Split& split : splits_) jumps_ += SolveLines(split, context);
  eta_ = std::min(eta_ * options_.sigma, kMaxEta);
}

Field Admm::Run(Context& context) && {
  std::optional<double> energy;
  for (int step = 1; step <= options_.iterations; ++step) {
    Step(context);
    if (!energy || step % kStepsPerEnergy == 0) {
      energy = DataEnergy(data_, u_, context) + options_.lambda * static_cast<double>(jumps_);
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
    std::fill_n(u, width, 0.F);
    for (Split& split : splits_) {
      const float* value = split.value[c].row(y);
      float* q = split.input[c].row(y);
      VectorFor(0, width, [=](int x) {
        q[x] -= value[x];
        u[x] += share * (value[x] - q[x]);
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
  const bool rows = split.dy == 0;
  const int count = rows ? u_.height() : u_.width();
  // The line solver's squares carry no factor of eta / 2.
  const double jump_penalty = 2 * options_.lambda / eta_;
  std::atomic<int64_t> jumps = 0;
  const auto solve = [&](int task, LineWorkspace& workspace) {
    PottsLine line = {.components = u_.component_count(),
                      .length = rows ? u_.width() : u_.height(),
                      .stride = split.dx + static_cast<ptrdiff_t>(split.dy) * u_.width()};
    int64_t found = 0;
    for (int i = task * kLinesPerTask; i < std::min(count, (task + 1) * kLinesPerTask); ++i) {
      for (int c = 0; c < line.components; ++c) {
        line.samples[c] = rows ? &split.input[c](0, i) : &split.input[c](i, 0);
        line.fit[c] = rows ? &split.value[c](0, i) : &split.value[c](i, 0);
      }
      found += SolvePottsLine(line, jump_penalty, workspace);
    }
    jumps += found;
  };
  context.ParallelFor((count + kLinesPerTask - 1) / kLinesPerTask, workspaces_, solve);
  return jumps;
}

double PottsEnergy(const DataTerm& data, const Field& field, double lambda, Context& context) {
  const auto differ = [&](int x0, int y0, int x1, int y1) {
    return std::ranges::any_of(field.components,
                               [&](const Raster<float>& c) { return c(x0, y0) != c(x1, y1); });
  };
  const double jumps = context.SumRows(field, [&](int y) {
    int count = 0;
    for (int x = 0; x < field.width(); ++x) {
      if (x > 0 && differ(x - 1, y, x, y)) ++count;
      if (y > 0 && differ(x, y - 1, x, y)) ++count;
    }
    return count;
  });
  return DataEnergy(data, field, context) + lambda * jumps;
}

}  // namespace facet
