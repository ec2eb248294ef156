// With prefix sums S and Q of the samples and of their squares, the least energy of the first r
// samples, at gamma for each segment, is F[r] = G[r] + Q[r], where
//
//   G[r] = gamma + min over l < r of (G[l] - |S[r] - S[l]|^2 / (r - l)).
//
// A tile of eight consecutive r is solved at once, and its results become a block of eight
// candidates l for later tiles. The last winner, the champion, is tried first and nearly always
// wins again. Exact rules show that without trying the others:
//
//   Sleep  F never falls, so l cannot win at r until F[r] exceeds F[l] by gamma.
//   Skip   Splitting a segment at m never raises its deviation, so the best value of some
//          candidates at m, continued as a candidate from m, bounds them all from below. There is
//          such a bound for each block and one for all blocks. Neither covers the champion, or it
//          would never hold.
//   Drop   A block whose bound loses by gamma can never win again.
//
// The tile is eight wide for every vector size, so all targets do the same arithmetic.

#include "core/paper/line_solver.h"

#include <algorithm>
#include <limits>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/paper/line_solver.cc"
#include "hwy/foreach_target.h"
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace facet::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

template <int kComponents>
class LineProgramme {
 public:
  LineProgramme(const PottsLine& line, double gamma, LineWorkspace& workspace)
      : line_(line), gamma_(gamma), tiles_((line.length + kTile - 1) / kTile) {
    Reserve(workspace, tiles_);
    // Index 0 is the last of a block, whose other candidates do not exist.
    for (int c = 0; c < kComponents; ++c) sums_[c] = workspace.sums[c].data() + kTile - 1;
    best_ = workspace.best.data() + kTile - 1;
    winner_ = workspace.winner.data() + kTile - 1;
    reciprocals_ = workspace.reciprocals.data() + kTile;
    squares_ = workspace.squares.data() + 1;
    energies_ = workspace.energies.data() + 1;
    awake_ = workspace.awake.data();
  }

  HWY_INLINE int Solve() {
    Accumulate();
    best_[0] = kInfinity;
    energies_[0] = 0;
    for (int tile = 0; tile < tiles_; ++tile) SolveTile(tile);
    return WalkBack();
  }

 private:
  static constexpr int kTile = 8;
  static constexpr double kInfinity = std::numeric_limits<double>::infinity();
  using Tag = hn::CappedTag<double, kTile>;
  using Vector = hn::Vec<Tag>;
  static constexpr Tag kTag{};
  static constexpr int kLanes = hn::MaxLanes(kTag);
  static constexpr int kParts = kTile / kLanes;
  // Added to a candidate inside the tile, to bar it from the positions up to itself.
  static constexpr double kBarred[2 * kTile] = {kInfinity, kInfinity, kInfinity, kInfinity,
                                                kInfinity, kInfinity, kInfinity, kInfinity};

  using Bound = LineWorkspace::Bound;

  // One for each position of a tile. Initialise it with braces: on Arm, GCC compiles an implicit
  // constructor for another instruction set than the vectors' own, and rejects it.
  struct Values {
    Vector parts[kParts];
  };

  // The positions start + 1 to start + 8. `least` is G without its gamma.
  struct Tile {
    int start;
    Vector sums[kComponents][kParts];
    Values least;
  };

  static void Reserve(LineWorkspace& workspace, int tiles) {
    const size_t size = static_cast<size_t>(tiles + 3) * kTile;
    if (workspace.best.size() >= size) return;
    for (std::vector<double>& sums : workspace.sums) sums.assign(size, 0);
    workspace.squares.assign(tiles + 2, 0);
    workspace.energies.assign(tiles + 2, -kInfinity);
    workspace.best.assign(size, kInfinity);
    workspace.winner.assign(size, 0);
    workspace.awake.resize(tiles + 1);
    workspace.reciprocals.assign(size, 0);
    for (size_t i = kTile + 1; i < size; ++i) workspace.reciprocals[i] = 1.0 / (i - kTile);
  }

  // Sums are taken about the first sample, so that an offset costs no digits. The last tile is
  // filled up with the last sample. Q is needed only at the ends of tiles.
  HWY_INLINE void Accumulate() {
    double sum[kComponents] = {};
    for (int c = 0; c < kComponents; ++c) origin_[c] = line_.samples[c][0];
    double squares = 0;
    const auto add_tile = [&](int tile, auto index_of) HWY_ATTR {
      double tile_squares[kComponents] = {};
      HWY_UNROLL(8)
      for (int i = tile * kTile; i < (tile + 1) * kTile; ++i) {
        for (int c = 0; c < kComponents; ++c) {
          const double sample = line_.samples[c][index_of(i)] - origin_[c];
          sums_[c][i + 1] = sum[c] += sample;
          tile_squares[c] += sample * sample;
        }
      }
      for (const double part : tile_squares) squares += part;
      squares_[tile + 1] = squares;
    };
    for (int tile = 0; tile + 1 < tiles_; ++tile) add_tile(tile, [](int i) { return i; });
    add_tile(tiles_ - 1, [this](int i) { return std::min(i, line_.length - 1); });
  }

  // value - |S[r] - S[l]|^2 / (r - l) for the tile's r.
  HWY_INLINE Values Continue(const Tile& tile, int l, double value) const {
    Values values = {};
    for (int part = 0; part < kParts; ++part) {
      const Vector first = hn::Sub(tile.sums[0][part], hn::Set(kTag, sums_[0][l]));
      Vector norm = hn::Mul(first, first);
      if constexpr (kComponents == 2) {
        const Vector second = hn::Sub(tile.sums[1][part], hn::Set(kTag, sums_[1][l]));
        norm = hn::Add(norm, hn::Mul(second, second));
      }
      const Vector reciprocal = hn::LoadU(kTag, reciprocals_ + tile.start + 1 + part * kLanes - l);
      values.parts[part] = hn::Sub(hn::Set(kTag, value), hn::Mul(norm, reciprocal));
    }
    return values;
  }

  static HWY_INLINE Values Lower(Values a, const Values& b) {
    for (int part = 0; part < kParts; ++part) a.parts[part] = hn::Min(a.parts[part], b.parts[part]);
    return a;
  }

  static HWY_INLINE bool AnyBelow(const Values& a, const Values& b) {
    auto below = hn::Lt(a.parts[0], b.parts[0]);
    for (int part = 1; part < kParts; ++part)
      below = hn::Or(below, hn::Lt(a.parts[part], b.parts[part]));
    return !hn::AllFalse(kTag, below);
  }

  HWY_INLINE Values PlusGamma(Values values) const {
    for (Vector& part : values.parts) part = hn::Add(part, hn::Set(kTag, gamma_));
    return values;
  }

  static HWY_INLINE double Last(const Values& values) {
    HWY_ALIGN double lanes[kLanes];
    hn::Store(values.parts[kParts - 1], kTag, lanes);
    return lanes[kLanes - 1];
  }

  // Lets the candidates first to last compete, and tells whether one of them won somewhere.
  template <bool kInside>
  HWY_INLINE bool Offer(Tile& tile, int first, int last) {
    const Values before = tile.least;
    double* winners = winner_ + tile.start + 1;
    Values winner = {};
    for (int part = 0; part < kParts; ++part)
      winner.parts[part] = hn::LoadU(kTag, winners + part * kLanes);
    for (int l = first; l <= last; ++l) {
      const Values values = Continue(tile, l, best_[l]);
      for (int part = 0; part < kParts; ++part) {
        Vector value = values.parts[part];
        if constexpr (kInside) {
          value =
              hn::Add(value, hn::LoadU(kTag, kBarred + kTile - (l - tile.start) + part * kLanes));
        }
        Vector& least = tile.least.parts[part];
        winner.parts[part] =
            hn::IfThenElse(hn::Lt(value, least), hn::Set(kTag, l), winner.parts[part]);
        least = hn::Min(least, value);
      }
    }
    for (int part = 0; part < kParts; ++part)
      hn::StoreU(winner.parts[part], kTag, winners + part * kLanes);
    return AnyBelow(tile.least, before);
  }

  // Stores the tile's G and F, with the candidates inside it taken into account. Each pass allows
  // one more jump there, and n of them pay only if F rises by n gamma across the tile.
  HWY_INLINE bool Settle(Tile& tile) {
    const int index = tile.start / kTile;
    for (int jumps = 1;; ++jumps) {
      const Values best = PlusGamma(tile.least);
      for (int part = 0; part < kParts; ++part)
        hn::StoreU(best.parts[part], kTag, best_ + tile.start + 1 + part * kLanes);
      energies_[index + 1] = best_[tile.start + kTile] + squares_[index + 1];
      if (energies_[index + 1] - energies_[index] <= jumps * gamma_ ||
          !Offer<true>(tile, tile.start + 1, tile.start + kTile - 1)) {
        return jumps > 1;
      }
    }
  }

  // No candidate of the blocks from `first` to `last` has less energy than there was before them.
  HWY_INLINE Bound BoundOf(int first, int last) const {
    return {last * kTile, energies_[first - 1] - squares_[last]};
  }

  // Wakes the blocks that may now win, and tells whether there are any. After a flat stretch they
  // are many, and most can be dropped together.
  HWY_INLINE bool Wake(const Tile& tile) {
    const int index = tile.start / kTile;
    const double below = energies_[index + 1] - gamma_;
    int first = next_asleep_;
    while (next_asleep_ <= index && energies_[next_asleep_ - 1] < below) ++next_asleep_;
    if (first == next_asleep_) return false;
    if (const int last = next_asleep_ - 3; last > first && champion_ <= (first - 1) * kTile) {
      const Bound all = BoundOf(first, last);
      const Values lowest = Continue(tile, all.anchor, all.floor);
      if (!AnyBelow(lowest, tile.least) && AnyBelow(PlusGamma(tile.least), lowest))
        first = last + 1;
    }
    for (int b = first; b < next_asleep_; ++b) awake_[awake_count_++] = {b * kTile, BoundOf(b, b)};
    return true;
  }

  // Skips, scans or drops each block that is awake, and tells whether a candidate won.
  HWY_INLINE bool OfferBlocks(Tile& tile) {
    const int end = tile.start + kTile;
    bool won = false;
    int kept = 0;
    rivals_ = {end, kInfinity};
    for (int b = 0; b < awake_count_; ++b) {
      LineWorkspace::Block block = awake_[b];
      const int first = block.last - kTile + 1;
      Values lowest = Continue(tile, block.bound.anchor, block.bound.floor);
      if (AnyBelow(lowest, tile.least)) {
        lowest = Continue(tile, block.last, best_[block.last]);
        HWY_UNROLL(7)
        for (int l = first; l < block.last; ++l)
          lowest = Lower(lowest, Continue(tile, l, best_[l]));
        block.bound = {end, Last(lowest)};
        if (AnyBelow(lowest, tile.least)) won |= Offer<false>(tile, first, block.last);
      }
      const bool beaten = AnyBelow(PlusGamma(tile.least), lowest);
      rivals_.floor = std::min(rivals_.floor, beaten ? kInfinity : Last(lowest));
      awake_[kept] = block;
      kept += !beaten || Holds(block, champion_) ? 1 : 0;
    }
    awake_count_ = kept;
    return won;
  }

  static HWY_INLINE bool Holds(const LineWorkspace::Block& block, int l) {
    return static_cast<unsigned>(block.last - l) < kTile;
  }

  // The champion's G is kept apart, which hides it from the bounds. The old one returns to them.
  HWY_INLINE void Crown(int l) {
    if (l == champion_) return;
    best_[champion_] = champion_best_;
    for (int b = 0; b < awake_count_; ++b) {
      if (Holds(awake_[b], champion_)) awake_[b].bound.floor = rivals_.floor = -kInfinity;
    }
    champion_ = l;
    champion_best_ = std::exchange(best_[l], kInfinity);
  }

  HWY_INLINE void SolveTile(int index) {
    Tile tile = {};
    tile.start = index * kTile;
    for (int part = 0; part < kParts; ++part) {
      const int r = tile.start + 1 + part * kLanes;
      for (int c = 0; c < kComponents; ++c) tile.sums[c][part] = hn::LoadU(kTag, sums_[c] + r);
      hn::StoreU(hn::Set(kTag, champion_), kTag, winner_ + r);
    }
    tile.least = Continue(tile, champion_, champion_best_);
    bool challenged = Settle(tile);

    const bool woke = Wake(tile);
    if ((woke || AnyBelow(Continue(tile, rivals_.anchor, rivals_.floor), tile.least)) &&
        OfferBlocks(tile)) {
      Settle(tile);
      challenged = true;
    }
    if (challenged) Crown(static_cast<int>(winner_[tile.start + kTile]));
  }

  HWY_INLINE int WalkBack() const {
    int jumps = -1;
    for (int r = line_.length; r > 0; ++jumps) {
      const int l = static_cast<int>(winner_[r]);
      for (int c = 0; c < kComponents; ++c) {
        const auto mean =
            static_cast<float>(origin_[c] + (sums_[c][r] - sums_[c][l]) * reciprocals_[r - l]);
        std::fill(line_.fit[c] + l, line_.fit[c] + r, mean);
      }
      r = l;
    }
    return jumps;
  }

  const PottsLine line_;
  const double gamma_;
  const int tiles_;
  double origin_[kComponents];
  double* sums_[kComponents];
  double* squares_;
  double* energies_;  // F at the end of each tile, and minus infinity before the first.
  double* best_;      // G.
  double* winner_;    // The l that gave G, as a double to share the lanes.
  const double* reciprocals_;
  LineWorkspace::Block* awake_;
  int champion_ = 0;
  double champion_best_ = 0;
  Bound rivals_ = {0, kInfinity};  // For all blocks that are awake.
  int awake_count_ = 0;
  int next_asleep_ = 0;  // Block b ends at 8 b.
};

int SolveLine(const PottsLine& line, double jump_penalty, LineWorkspace& workspace) {
  return line.components == 1 ? LineProgramme<1>(line, jump_penalty, workspace).Solve()
                              : LineProgramme<2>(line, jump_penalty, workspace).Solve();
}

}  // namespace
}  // namespace facet::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace facet {

HWY_EXPORT(SolveLine);

int SolvePottsLine(const PottsLine& line, double jump_penalty, LineWorkspace& workspace) {
  return HWY_DYNAMIC_DISPATCH(SolveLine)(line, jump_penalty, workspace);
}

}  // namespace facet
#endif
