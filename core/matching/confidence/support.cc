#include "core/matching/confidence/support.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <numeric>

#include "core/base/simd.h"
#include "core/image/filters.h"

namespace facet {
namespace {

constexpr int kSupportRadius = 3;
constexpr int kJumpRadius = 2;

}  // namespace

Raster<uint8_t> RateSupport(const Field& field, const Matches& matches, Context& context) {
  const int width = field.width();
  const int last = field.component_count() - 1;
  Raster<float> support(width, field.height());
  Raster<float> jumps(width, field.height());

  context.ForRows(field, [&](int y) {
    const float* u = field[0].row(y);
    const float* v = field[last].row(y);
    VectorFor(0, width,
              [=, match_u = matches.field[0].row(y), match_v = matches.field[last].row(y),
               trust = matches.trust.row(y), out = support.row(y)](int x) {
                const float squared = (u[x] - match_u[x]) * (u[x] - match_u[x]) +
                                      last * (v[x] - match_v[x]) * (v[x] - match_v[x]);
                out[x] = trust[x] / (1 + 2 * squared);
              });
    const ptrdiff_t down = y + 1 < field.height() ? width : 0;
    VectorFor(0, width - 1, [=, out = jumps.row(y)](int x) {
      const float step = Max(Max(std::abs(u[x + 1] - u[x]), std::abs(u[x + down] - u[x])),
                             Max(std::abs(v[x + 1] - v[x]), std::abs(v[x + down] - v[x])));
      out[x] = Min(step * step, 1.F);
    });
    jumps(width - 1, y) = 0;
  });
  const Raster<float> nearby_support = BoxFilter(support, kSupportRadius, context);
  jumps = BoxFilter(jumps, kJumpRadius, context);
  const auto rating = [](float own, float nearby, float jump) {
    return static_cast<uint8_t>(Round(std::sqrt(own * nearby) / (1 + 4 * jump)));
  };
  return Map(context, rating, support, nearby_support, jumps);
}

std::vector<std::vector<float>> SumOverRegions(const Partition& partition,
                                               const std::vector<const Raster<uint8_t>*>& rasters,
                                               Context& context) {
  std::vector<std::vector<int64_t>> totals(rasters.size(), std::vector<int64_t>(partition.size()));
  for (int y = 0; y < partition.height(); ++y) {
    context.Poll();
    ForRuns(partition.labels, y, [&](int32_t label, int begin, int end) {
      if (label == kMaskedLabel) return;
      Vectorized([&] {
        for (size_t i = 0; i < rasters.size(); ++i)
          totals[i][label] +=
              std::accumulate(rasters[i]->row(y) + begin, rasters[i]->row(y) + end, 0);
      });
    });
  }
  std::vector<std::vector<float>> sums;
  for (const std::vector<int64_t>& total : totals) {
    for (float& sum : sums.emplace_back(total.begin(), total.end())) sum /= 255;
  }
  return sums;
}

std::vector<float> SumOverModels(const Partition& partition, const std::vector<float>& values) {
  std::map<std::array<double, 6>, float> totals;
  std::vector<const float*> total_of;
  for (int label = 0; label < partition.size(); ++label) {
    const auto& [u, v] = partition.models[label].components;
    float& total = totals[{u.offset, u.dx, u.dy, v.offset, v.dx, v.dy}];
    total += values[label];
    total_of.push_back(&total);
  }
  std::vector<float> sums(total_of.size());
  std::ranges::transform(total_of, sums.begin(), [](const float* total) { return *total; });
  return sums;
}

std::vector<double> MeasureFit(const Matches& matches, const Partition& partition,
                               Context& context) {
  // Distances are whole numbers of steps, so that their sums vectorise.
  constexpr float kSteps = 1024;
  constexpr float kMostSteps = 0x1p30F;
  struct Sums {
    double trust = 0;
    double trusted_steps = 0;
    double area = 0;
    double steps = 0;
  };
  std::vector<Sums> sums(partition.size());
  const int last = partition.components - 1;
  Raster<float> values(partition.width(), partition.components);
  std::vector<uint32_t> row(partition.width());
  for (int y = 0; y < partition.height(); ++y) {
    context.Poll();
    EvaluateRow(partition, y, {values.row(0), values.row(last)});
    uint32_t* steps = row.data();
    VectorFor(0, partition.width(),
              [=, u = values.row(0), v = values.row(last), match_u = matches.field[0].row(y),
               match_v = matches.field[last].row(y)](int x) {
                const float du = u[x] - match_u[x];
                const float dv = last * (v[x] - match_v[x]);
                steps[x] =
                    static_cast<int>(Min(kMostSteps, kSteps * std::sqrt(du * du + dv * dv) + 0.5F));
              });
    ForRuns(partition.labels, y, [&](int32_t label, int begin, int end) {
      if (label == kMaskedLabel) return;
      Vectorized([=, &region = sums[label], trust = matches.trust.row(y)] {
        uint32_t weight = 0;
        uint64_t weighted = 0;
        uint64_t plain = 0;
        for (int x = begin; x < end; ++x) {
          weight += trust[x];
          weighted += uint64_t{steps[x]} * uint32_t{trust[x]};
          plain += steps[x];
        }
        region.trust += weight;
        region.area += end - begin;
        region.trusted_steps += static_cast<double>(weighted);
        region.steps += static_cast<double>(plain);
      });
    });
  }
  std::vector<double> errors(sums.size());
  std::ranges::transform(sums, errors.begin(), [](const Sums& sum) {
    return (sum.trust > 0 ? sum.trusted_steps / sum.trust : sum.steps / sum.area) / kSteps;
  });
  return errors;
}

}  // namespace facet
