// With prefix sums S and Q of the samples and of their squares, the least energy of the first r
// samples, at gamma for each segment, is F[r] = G[r] + Q[r], where
//
//   G[r] = gamma + min over l < r of (G[l] - |S[r] - S[l]|^2 / (r - l)).
//
// A tile of eight consecutive r is solved at once, and its results become a block of eight
// candidates l for later tiles. Three exact rules leave about one block a tile to scan:
//
//   Sleep  F never falls, so l cannot win at r until F[r] exceeds F[l] by gamma.
//   Skip   Splitting a segment at the block's end m never raises its deviation, so the block's best
//          value at m, continued as a candidate from m, bounds the whole block from below.
//   Drop   A block whose bound loses by gamma can never win again.
//
// The tile is eight wide for every vector size, so all targets do the same arithmetic.

#include "core/potts/line_solver.h"

#include <algorithm>
#include <limits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/potts/line_solver.cc"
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
    awake_ = workspace.awake.data();
  }

  HWY_INLINE int Solve() {
    Accumulate();
    best_[0] = 0;
    winner_[0] = 0;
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

  // The positions start + 1 to start + 8. `least` is G without its gamma.
  struct Tile {
    int start;
    Vector sums[kComponents][kParts];
    Vector least[kParts];
    Vector winner[kParts];
  };

  static void Reserve(LineWorkspace& workspace, int tiles) {
    const size_t size = static_cast<size_t>(tiles + 3) * kTile;
    if (workspace.best.size() >= size) return;
    for (std::vector<double>& sums : workspace.sums) sums.assign(size, 0);
    workspace.squares.assign(tiles + 2, 0);
    workspace.best.assign(size, kInfinity);
    workspace.winner.assign(size, 0);
    workspace.awake.resize(tiles + 1);
    workspace.reciprocals.assign(size, 0);
    for (size_t i = kTile + 1; i < size; ++i) workspace.reciprocals[i] = 1.0 / (i - kTile);
  }

  // Sums are taken about the first sample, so that an offset costs no digits. The last tile is
  // filled up with the last sample. Q is needed only at the ends of tiles.
  HWY_INLINE void Accumulate() {
    double origin[kComponents];
    double sum[kComponents] = {};
    for (int c = 0; c < kComponents; ++c) origin[c] = line_.samples[c][0];
    const ptrdiff_t stride = line_.stride;
    const ptrdiff_t last = (line_.length - 1) * stride;
    double squares = 0;
    for (int tile = 0; tile < tiles_; ++tile) {
      double tile_squares = 0;
      HWY_UNROLL(8)
      for (int j = 0; j < kTile; ++j) {
        const int i = tile * kTile + j;
        for (int c = 0; c < kComponents; ++c) {
          const double sample = line_.samples[c][std::min(i * stride, last)] - origin[c];
          sums_[c][i + 1] = sum[c] += sample;
          tile_squares += sample * sample;
        }
      }
      squares_[tile + 1] = squares += tile_squares;
    }
  }

  // value - |S[r] - S[l]|^2 / (r - l) for one vector of the tile's r.
  HWY_INLINE Vector Continue(const Tile& tile, int part, int l, double value) const {
    const Vector first = hn::Sub(tile.sums[0][part], hn::Set(kTag, sums_[0][l]));
    Vector norm = hn::Mul(first, first);
    if constexpr (kComponents == 2) {
      const Vector second = hn::Sub(tile.sums[1][part], hn::Set(kTag, sums_[1][l]));
      norm = hn::Add(norm, hn::Mul(second, second));
    }
    const Vector reciprocal = hn::LoadU(kTag, reciprocals_ + tile.start + 1 + part * kLanes - l);
    return hn::Sub(hn::Set(kTag, value), hn::Mul(norm, reciprocal));
  }

  // Offers the candidates first to last, and tells whether one of them won somewhere.
  template <bool kInside>
  HWY_INLINE bool Offer(Tile& tile, int first, int last) const {
    bool won = false;
    for (int part = 0; part < kParts; ++part) {
      Vector least = tile.least[part];
      Vector index = hn::Set(kTag, first);
      HWY_UNROLL(8)
      for (int l = first; l <= last; ++l) {
        Vector value = Continue(tile, part, l, best_[l]);
        if constexpr (kInside) {
          value =
              hn::Add(value, hn::LoadU(kTag, kBarred + kTile - (l - tile.start) + part * kLanes));
        }
        tile.winner[part] = hn::IfThenElse(hn::Lt(value, least), index, tile.winner[part]);
        least = hn::Min(least, value);
        index = hn::Add(index, hn::Set(kTag, 1));
      }
      won |= !hn::AllFalse(kTag, hn::Lt(least, tile.least[part]));
      tile.least[part] = least;
    }
    return won;
  }

  HWY_INLINE void Publish(const Tile& tile) {
    for (int part = 0; part < kParts; ++part) {
      const int r = tile.start + 1 + part * kLanes;
      hn::StoreU(hn::Add(tile.least[part], hn::Set(kTag, gamma_)), kTag, best_ + r);
      hn::StoreU(tile.winner[part], kTag, winner_ + r);
    }
  }

  // F at the end of the first `tiles` tiles.
  HWY_INLINE double Energy(int tiles) const { return best_[tiles * kTile] + squares_[tiles]; }

  // Publishes the tile, with the candidates inside it taken into account. Each pass allows one more
  // jump there, and n of them pay only if F rises by n gamma across the tile.
  HWY_INLINE void Settle(Tile& tile) {
    Publish(tile);
    const int before = tile.start / kTile;
    for (int jumps = 1; Energy(before + 1) - Energy(before) > jumps * gamma_; ++jumps) {
      if (!Offer<true>(tile, tile.start + 1, tile.start + kTile - 1)) break;
      Publish(tile);
    }
  }

  HWY_INLINE void Wake(int end) {
    static constexpr double kReciprocals[kTile] = {1. / 7, 1. / 6, 1. / 5, 1. / 4,
                                                   1. / 3, 1. / 2, 1,      0};
    Vector floor = hn::Set(kTag, kInfinity);
    for (int part = 0; part < kParts; ++part) {
      const int l = end - kTile + 1 + part * kLanes;
      Vector norm = hn::Zero(kTag);
      for (int c = 0; c < kComponents; ++c) {
        const Vector sum = hn::Sub(hn::Set(kTag, sums_[c][end]), hn::LoadU(kTag, sums_[c] + l));
        norm = hn::Add(norm, hn::Mul(sum, sum));
      }
      const Vector gain = hn::Mul(norm, hn::LoadU(kTag, kReciprocals + part * kLanes));
      floor = hn::Min(floor, hn::Sub(hn::LoadU(kTag, best_ + l), gain));
    }
    awake_[awake_count_++] = {.end = end, .floor = hn::GetLane(hn::MinOfLanes(kTag, floor))};
  }

  // Skips, scans or drops each block that is awake, and tells whether a candidate won.
  HWY_INLINE bool OfferBlocks(Tile& tile) {
    bool won = false;
    int kept = 0;
    for (int b = 0; b < awake_count_; ++b) {
      const LineWorkspace::Block block = awake_[b];
      bool may_win = false;
      bool beaten = false;
      for (int part = 0; part < kParts; ++part) {
        const Vector bound = Continue(tile, part, block.end, block.floor);
        const Vector least = tile.least[part];
        may_win |= !hn::AllFalse(kTag, hn::Lt(bound, least));
        beaten |= !hn::AllFalse(kTag, hn::Gt(bound, hn::Add(least, hn::Set(kTag, gamma_))));
      }
      if (may_win) won |= Offer<false>(tile, block.end - kTile + 1, block.end);
      awake_[kept] = block;
      kept += beaten ? 0 : 1;
    }
    awake_count_ = kept;
    return won;
  }

  HWY_INLINE void SolveTile(int index) {
    Tile tile;
    tile.start = index * kTile;
    // The last winner usually wins again, and gives the rules a tight value to beat.
    const int seed = static_cast<int>(winner_[tile.start]);
    for (int part = 0; part < kParts; ++part) {
      for (int c = 0; c < kComponents; ++c) {
        tile.sums[c][part] = hn::LoadU(kTag, sums_[c] + tile.start + 1 + part * kLanes);
      }
      tile.least[part] = Continue(tile, part, seed, best_[seed]);
      tile.winner[part] = hn::Set(kTag, seed);
    }
    Settle(tile);

    const double wake_below = Energy(index + 1) - gamma_;
    while (next_asleep_ <= index && (next_asleep_ == 0 || Energy(next_asleep_ - 1) < wake_below)) {
      Wake(next_asleep_++ * kTile);
    }
    if (OfferBlocks(tile)) Settle(tile);
  }

  HWY_INLINE int WalkBack() const {
    const ptrdiff_t stride = line_.stride;
    int jumps = -1;
    for (int r = line_.length; r > 0; ++jumps) {
      const int l = static_cast<int>(winner_[r]);
      for (int c = 0; c < kComponents; ++c) {
        const auto mean = static_cast<float>(line_.samples[c][0] +
                                             (sums_[c][r] - sums_[c][l]) * reciprocals_[r - l]);
        float* fit = line_.fit[c];
        if (stride == 1) {
          std::fill(fit + l, fit + r, mean);
        } else {
          HWY_UNROLL(4)
          for (int i = l; i < r; ++i) fit[i * stride] = mean;
        }
      }
      r = l;
    }
    return jumps;
  }

  const PottsLine line_;
  const double gamma_;
  const int tiles_;
  double* sums_[kComponents];
  double* squares_;
  double* best_;    // G.
  double* winner_;  // The l that gave G, as a double to share the lanes.
  const double* reciprocals_;
  LineWorkspace::Block* awake_;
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
