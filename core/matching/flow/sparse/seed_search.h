// Coarse-to-fine PatchMatch in both directions: whole-pixel motions on a regular grid of seeds.

#ifndef FACET_CORE_MATCHING_FLOW_SPARSE_SEED_SEARCH_H_
#define FACET_CORE_MATCHING_FLOW_SPARSE_SEED_SEARCH_H_

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstdlib>
#include <vector>

#include "core/base/context.h"
#include "core/base/simd.h"
#include "core/matching/flow/sparse/features.h"
#include "core/matching/flow/sparse/sparse_matches.h"
#include "core/matching/working_frame.h"
#include "facet/raster.h"

namespace facet {

// This and Seed have no initialisers, so that a large grid is first touched in parallel.
struct Shift {
  int x;
  int y;

  friend Shift operator+(Shift a, Shift b) { return {a.x + b.x, a.y + b.y}; }
  friend Shift operator-(Shift a, Shift b) { return {a.x - b.x, a.y - b.y}; }
  friend bool operator==(Shift, Shift) = default;
};

inline int MaxNorm(Shift shift) { return Max(std::abs(shift.x), std::abs(shift.y)); }

struct Seed {
  static constexpr int kNoRival = 1 << 16;

  Shift motion;  // It ends inside the other image.
  int cost;      // The distance between the two patches.
  int rival;     // The least cost seen for a clearly different motion.
};

// One seed in the middle of each square of `spacing` pixels.
class SeedGrid : public Raster<Seed> {
 public:
  SeedGrid() = default;
  SeedGrid(int image_width, int image_height, int spacing)
      : Raster((image_width + spacing - 1) / spacing, (image_height + spacing - 1) / spacing),
        last_{image_width - 1, image_height - 1},
        spacing_(spacing) {}

  int spacing() const { return spacing_; }
  Shift PixelOf(int column, int row) const {
    return {std::min(column * spacing_ + spacing_ / 2, last_.x),
            std::min(row * spacing_ + spacing_ / 2, last_.y)};
  }
  Seed& Nearest(Shift pixel) { return (*this)(pixel.x / spacing_, pixel.y / spacing_); }
  const Seed& Nearest(Shift pixel) const { return (*this)(pixel.x / spacing_, pixel.y / spacing_); }

  // How far from its start a seed ends, after its motion and then that of the other direction.
  int RoundTrip(int column, int row, const SeedGrid& reverse) const {
    const Shift motion = (*this)(column, row).motion;
    return MaxNorm(motion + reverse.Nearest(PixelOf(column, row) + motion).motion);
  }

 private:
  Shift last_ = {};
  int spacing_ = 1;
};

using SeedPair = std::array<SeedGrid, 2>;  // Forward and backward.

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

// One row of seeds, laid out so that they all try a motion at once. Seed by seed, each try would
// wait for the memory and then take an unpredictable branch.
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

// For each level, the best motions found from the first image and from the second.
std::vector<SeedPair> SearchSeeds(const FeaturePyramid& from, const FeaturePyramid& to,
                                  const SeedSearchOptions& options, const FlowTuning& tuning,
                                  Context& context);

}  // namespace facet

#endif  // FACET_CORE_MATCHING_FLOW_SPARSE_SEED_SEARCH_H_
