// One row of seeds, laid out so that they all try a motion at once.
//
// Seed by seed, each try would wait for the memory and then take an unpredictable branch.

#ifndef FACET_CORE_MATCHING_FLOW_SPARSE_SEED_ROW_H_
#define FACET_CORE_MATCHING_FLOW_SPARSE_SEED_ROW_H_

#include <cstdint>

#include "core/base/simd.h"
#include "core/matching/flow/sparse/features.h"
#include "core/matching/flow/sparse/seeds.h"

namespace facet {

// Which motions a seed may try, and what a try does to it.
struct SeedRule {
  static constexpr int kPeakRadius = 2;  // Motions this close belong to one minimum of the cost.

  SeedRule(const Features& to, int bound)
      : last{to.width() - 1, to.height() - 1}, pitch(to.pitch()), max_motion(bound) {}

  // The patch that a motion leads to, or -1 if there is nothing to try.
  int32_t TargetOf(Shift pixel, Shift motion, Shift held) const {
    const auto [x, y] = pixel + motion;
    // However small the range, a seed needs rivals to be compared with.
    const int spare = Max(max_motion, 2 * kPeakRadius) - MaxNorm(motion);
    const int room =
        Min(Min(Min(x, y), Min(last.x - x, last.y - y)), Min(spare, MaxNorm(motion - held) - 1));
    return Select(room >= 0, y * pitch + x, -1);
  }

  // The motion wins if it costs under `limit`.
  Seed After(Seed seed, Shift motion, int cost, int limit) const {
    const bool wins = cost < Select(MaxNorm(motion) <= max_motion, limit, 0);
    const int rival = Select(MaxNorm(motion - seed.motion) > kPeakRadius,
                             Select(wins, seed.cost, cost), Seed::kNoRival);
    return {{Select(wins, motion.x, seed.motion.x), Select(wins, motion.y, seed.motion.y)},
            Select(wins, cost, seed.cost),
            Min(seed.rival, rival)};
  }

  Shift last;  // The other image's last pixel.
  int pitch;
  int max_motion;
};

class SeedRow {
 public:
  // The seeds' motions. One more lies past either end, and is zero.
  struct Motions {
    Shift operator[](int column) const { return {x[column], y[column]}; }
    int32_t* x;
    int32_t* y;
  };

  SeedRow(const Features& from, const Features& to, SeedRule rule, SeedGrid& seeds);

  // Takes up a row with no motion, or as the grid has it.
  void Reset(int row);
  void Load(int row);
  void Store();

  Motions motions() { return {plane(kMotionX), plane(kMotionY)}; }

  // Each seed tries motion_of(column), which must vectorise.
  template <typename MotionOf>
  void Try(MotionOf motion_of) {
    VectorFor(0, seeds_.width(),
              [motion_of, rule = rule_, y = y_, x = plane(kPixelX), held = motions(),
               tried = Motions{plane(kTriedX), plane(kTriedY)}, target = plane(kTarget)](int i) {
                const auto [u, v] = motion_of(i);
                tried.x[i] = u;
                tried.y[i] = v;
                target[i] = rule.TargetOf({x[i], y}, {u, v}, held[i]);
              });
    Judge();
  }

  // Each seed tries the motion at column_of(column) in a row of some grid, times `kScale`.
  template <int kScale = 1, typename ColumnOf>
  void TryFrom(const SeedGrid& grid, int row, ColumnOf column_of) {
    Try([column_of, seeds = grid.row(row), last = grid.width() - 1](int column) {
      const Seed& seed = seeds[Clamp(column_of(column), 0, last)];
      return Shift{kScale * seed.motion.x, kScale * seed.motion.y};
    });
  }

 private:
  enum Plane : uint8_t {
    kPixelX,
    kSource,
    kMotionX,
    kMotionY,
    kCost,
    kRival,
    kTriedX,
    kTriedY,
    kTarget,
    kDistance,
    kPlanes
  };
  static constexpr int kPad = 16;  // Keeps the planes aligned.

  int32_t* plane(Plane which) { return planes_.row(which) + kPad; }
  void Place(int row);
  void Judge();

  const Features& from_;
  const Features& to_;
  const SeedRule rule_;
  SeedGrid& seeds_;
  int row_ = 0;
  int y_ = 0;
  Raster<int32_t> planes_;
};

}  // namespace facet

#endif  // FACET_CORE_MATCHING_FLOW_SPARSE_SEED_ROW_H_
