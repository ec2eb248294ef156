// A strip is a row or a column of blocks. Its 32 lines are solved side by side, one to a lane, so
// no step needs a minimum across lanes. Rows are transposed on the way in and out for that.

#include "core/regions/labelling/message_passing.h"

#include <algorithm>
#include <array>
#include <limits>

#include "core/base/simd.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/regions/labelling/message_passing.cc"
#include "hwy/foreach_target.h"
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace facet::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

constexpr int kSide = BlockGrid::kSide;

#if HWY_TARGET == HWY_SCALAR

template <typename Cost>
void Transpose(const Cost* from, Cost* to) {
  for (int i = 0; i < BlockGrid::kArea; ++i) to[i % kSide * kSide + i / kSide] = from[i];
}

#else

// Stores each 128-bit part of a vector, `stride` apart.
template <typename Tag, typename Cost>
HWY_INLINE void StoreParts(Tag tag, hn::Vec<Tag> vector, Cost* to, int stride) {
  constexpr int kParts = hn::MaxLanes(tag) * sizeof(Cost) / 16;
  if constexpr (kParts == 1) {
    hn::Store(vector, tag, to);
  } else {
    const hn::Half<Tag> half;
    StoreParts(half, hn::LowerHalf(half, vector), to, stride);
    StoreParts(half, hn::UpperHalf(half, vector), to + kParts / 2 * stride, stride);
  }
}

// Interleaving the two halves of N rows, log N times over, transposes each square of 128 bits a
// side.
template <typename Cost>
HWY_INLINE void Transpose(const Cost* from, Cost* to) {
  const hn::CappedTag<Cost, kSide> tag;
  constexpr int kSquare = 16 / sizeof(Cost);
  for (int y = 0; y < kSide; y += kSquare) {
    for (int x = 0; x < kSide; x += hn::MaxLanes(tag)) {
      hn::Vec<decltype(tag)> rows[kSquare];
      for (int i = 0; i < kSquare; ++i) rows[i] = hn::Load(tag, from + (y + i) * kSide + x);
      HWY_UNROLL(4)
      for (int stage = 1; stage < kSquare; stage *= 2) {
        hn::Vec<decltype(tag)> mixed[kSquare];
        for (int i = 0; i < kSquare / 2; ++i) {
          mixed[2 * i] = hn::InterleaveLower(tag, rows[i], rows[i + kSquare / 2]);
          mixed[2 * i + 1] = hn::InterleaveUpper(tag, rows[i], rows[i + kSquare / 2]);
        }
        for (int i = 0; i < kSquare; ++i) rows[i] = mixed[i];
      }
      for (int i = 0; i < kSquare; ++i) {
        StoreParts(tag, rows[i], to + (x + i) * kSide + y, kSquare * kSide);
      }
    }
  }
}

#endif

// One sweep of all strips in one direction.
template <typename Cost>
struct Sweep {
  const CostVolume<Cost>& costs;
  const JumpPrices<Cost>& prices;
  CostVolume<Cost>& heard;  // What the other direction found; replaced by what this one finds.
  bool along_rows;
  bool first;  // Nothing was heard yet.
  PassOptions<Cost> options;
  const BeliefReader<Cost>* read;  // Set in the last sweep, which runs along columns.
};

template <typename Cost>
class StripSolver {
 public:
  void Solve(const Sweep<Cost>& sweep, int strip) {
    const BlockGrid& grid = sweep.costs.grid();
    blocks_.clear();
    size_t planes = 0;
    for (int i = 0; i < (sweep.along_rows ? grid.columns() : grid.rows()); ++i) {
      const int index = sweep.along_rows ? strip * grid.columns() + i : i * grid.columns() + strip;
      const Box box = grid.box(index);
      blocks_.push_back({.index = index,
                         .labels = sweep.costs.labels(index),
                         .lines = sweep.along_rows ? box.width : box.height,
                         .prices = sweep.along_rows ? sweep.prices.between_columns(index)
                                                    : sweep.prices.between_rows(index),
                         .offset = planes * kStride});
      planes += blocks_.back().labels.size();
    }
    if (planes * kStride > data_.size()) {
      data_ = CostVolume<Cost>::Allocate(planes + planes / 4);
      messages_ = CostVolume<Cost>::Allocate(planes + planes / 4);
    }
    if (sweep.options.step) {
      Run<true>(sweep);
    } else {
      Run<false>(sweep);
    }
  }

 private:
  using Tag = hn::CappedTag<Cost, kSide>;
  using Vector = hn::Vec<Tag>;
  static constexpr Tag kTag{};
  static constexpr int kLanes = hn::MaxLanes(kTag);
  static constexpr Cost kMax = std::numeric_limits<Cost>::max();
  static constexpr ptrdiff_t kStride = CostVolume<Cost>::kPlaneStride;

  struct Block {
    int index;
    std::span<const int32_t> labels;
    int lines;
    const Cost* prices;
    size_t offset;  // Into data_ and messages_.
  };

  struct alignas(64) Line {
    Cost lanes[kSide];
  };

  template <bool kOrdered>
  void Run(const Sweep<Cost>& sweep) {
    const Cost step = sweep.options.step.value_or(kMax);
    const Line free = {};
    labels_ = {};
    lowest_ = {};
    for (const Block& block : blocks_) {
      LoadData(sweep, block);
      Enter(block);
      for (int line = 0; line < block.lines; ++line) {
        Advance<kOrdered>(
            block, line, block.prices + line * kSide, step,
            [](Vector message, Vector, Cost* stored) { hn::Store(message, kTag, stored); });
      }
    }

    const Cost* price = free.lanes;
    for (auto block = blocks_.rbegin(); block != blocks_.rend(); ++block) {
      Enter(*block);
      for (int line = block->lines - 1; line >= 0; --line) {
        if (sweep.read != nullptr) {
          Advance<kOrdered>(*block, line, price, step, [](Vector, Vector total, Cost* stored) {
            hn::Store(hn::SaturatedAdd(total, hn::Load(kTag, stored)), kTag, stored);
          });
        } else {
          Advance<kOrdered>(
              *block, line, price, step,
              [damping = sweep.options.damping](Vector message, Vector, Cost* stored) {
                const Vector both = hn::SaturatedAdd(message, hn::Load(kTag, stored));
                hn::Store(hn::ShiftRightSame(both, damping), kTag, stored);
              });
        }
        price = block->prices + line * kSide;
      }
      Deliver(sweep, *block);
    }
  }

  // The block's costs plus what was heard, with its lines across the lanes.
  void LoadData(const Sweep<Cost>& sweep, const Block& block) {
    alignas(64) Cost sum[BlockGrid::kArea];
    for (int k = 0; k < std::ssize(block.labels); ++k) {
      const Cost* cost = sweep.costs.plane(block.index, k);
      Cost* data = &data_[block.offset + k * kStride];
      if (!sweep.first) {
        const Cost* heard = sweep.heard.plane(block.index, k);
        Cost* to = sweep.along_rows ? sum : data;
        for (int i = 0; i < BlockGrid::kArea; i += kLanes) {
          hn::Store(hn::SaturatedAdd(hn::Load(kTag, cost + i), hn::Load(kTag, heard + i)), kTag,
                    to + i);
        }
      }
      if (sweep.along_rows) Transpose(sweep.first ? cost : sum, data);
      Cost* messages = &messages_[block.offset + k * kStride];
      std::fill(messages + block.lines * kSide, messages + BlockGrid::kArea, 0);
    }
  }

  void Deliver(const Sweep<Cost>& sweep, const Block& block) {
    const Cost* messages = &messages_[block.offset];
    if (sweep.read != nullptr) return (*sweep.read)(block.index, messages);
    for (int k = 0; k < std::ssize(block.labels); ++k, messages += kStride) {
      if (sweep.along_rows) {
        Transpose(messages, sweep.heard.plane(block.index, k));
      } else {
        std::copy_n(messages, BlockGrid::kArea, sweep.heard.plane(block.index, k));
      }
    }
  }

  // Carries the totals over to the block's candidates. A new one can be reached only by a jump.
  void Enter(const Block& block) {
    Line unreached;
    std::ranges::fill(unreached.lanes, kMax);
    totals_.swap(previous_);
    totals_.assign(block.labels.size() + 1, unreached);  // One more, as the last one's neighbour.
    for (size_t k = 0, old = 0; k < block.labels.size(); ++k) {
      while (old < labels_.size() && labels_[old] < block.labels[k]) ++old;
      if (old < labels_.size() && labels_[old] == block.labels[k]) totals_[k] = previous_[old];
    }
    labels_ = block.labels;
  }

  // One step of the dynamic programme. Calls use(message, message + data, its place in messages_).
  template <bool kOrdered, typename Use>
  HWY_INLINE void Advance(const Block& block, int line, const Cost* price, Cost step, Use use) {
    const int count = static_cast<int>(block.labels.size());
    for (int lane = 0; lane < kSide; lane += kLanes) {
      const Cost* data = &data_[block.offset + line * kSide + lane];
      Cost* stored = &messages_[block.offset + line * kSide + lane];
      Line* totals = totals_.data();
      const Vector base = hn::Load(kTag, lowest_.lanes + lane);
      const Vector jump = hn::SaturatedAdd(base, hn::Load(kTag, price + lane));
      Vector lowest = hn::Set(kTag, kMax);
      Vector before = lowest;
      Vector here = hn::Load(kTag, totals[0].lanes + lane);
      for (int k = 0; k < count; ++k, data += kStride, stored += kStride) {
        const Vector after = hn::Load(kTag, totals[k + 1].lanes + lane);
        Vector best = hn::Min(here, jump);
        if constexpr (kOrdered) {
          best = hn::Min(best, hn::SaturatedAdd(hn::Min(before, after), hn::Set(kTag, step)));
        }
        const Vector message = hn::Sub(best, base);
        const Vector total = hn::SaturatedAdd(message, hn::Load(kTag, data));
        hn::Store(total, kTag, totals[k].lanes + lane);
        use(message, total, stored);
        lowest = hn::Min(lowest, total);
        before = here;
        here = after;
      }
      hn::Store(lowest, kTag, lowest_.lanes + lane);
    }
  }

  std::vector<Block> blocks_;
  Raster<Cost> data_;
  Raster<Cost> messages_;

  // The state at the last line: for each of its labels, the least cost of a path that ends there.
  std::span<const int32_t> labels_;
  std::vector<Line> totals_;
  std::vector<Line> previous_;
  Line lowest_;
};

template <typename Cost>
void Pass(const CostVolume<Cost>& costs, const JumpPrices<Cost>& prices,
          const PassOptions<Cost>& options, const BeliefReader<Cost>& read, Context& context) {
  CostVolume<Cost> heard(costs.grid(), costs.candidates());
  std::vector<StripSolver<Cost>> solvers;
  for (int i = 0; i < 2 * options.rounds; ++i) {
    const bool along_rows = i % 2 == 0;
    const Sweep<Cost> sweep = {.costs = costs,
                               .prices = prices,
                               .heard = heard,
                               .along_rows = along_rows,
                               .first = i == 0,
                               .options = options,
                               .read = i + 1 == 2 * options.rounds ? &read : nullptr};
    context.ParallelFor(along_rows ? costs.grid().rows() : costs.grid().columns(), solvers,
                        [&](int strip, StripSolver<Cost>& solver) { solver.Solve(sweep, strip); });
  }
}

// Highway dispatches functions, not templates.
void TransposeBytes(const uint8_t* from, uint8_t* to) { Transpose(from, to); }
void TransposeWords(const uint16_t* from, uint16_t* to) { Transpose(from, to); }

constexpr auto& kPassBytes = Pass<uint8_t>;
constexpr auto& kPassWords = Pass<uint16_t>;

}  // namespace
}  // namespace facet::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace facet {

HWY_EXPORT(TransposeBytes);
HWY_EXPORT(TransposeWords);
HWY_EXPORT(kPassBytes);
HWY_EXPORT(kPassWords);

namespace {

// Prices the weights of a box, which may reach past the image. Edges out there are free.
template <typename Cost>
void PriceBox(const Raster<uint8_t>& weights, int left, int top, float unit, Cost* prices) {
  constexpr int kSide = BlockGrid::kSide;
  // Two messages must add up without saturating.
  constexpr float kHighest = std::numeric_limits<Cost>::max() >> 1;
  alignas(64) std::array<uint8_t, BlockGrid::kArea> box = {};
  const int begin = std::max(left, 0);
  const int count = std::min(left + kSide, weights.width()) - begin;
  for (int y = std::max(top, 0); y < std::min(top + kSide, weights.height()); ++y)
    CopyRow(&weights(begin, y), count, &box[(y - top) * kSide + begin - left]);
  VectorFor(0, BlockGrid::kArea, [=, weight = box.data()](int i) {
    prices[i] = static_cast<Cost>(Round(Min(unit * weight[i] / EdgeWeights::kUnit, kHighest)));
  });
}

}  // namespace

template <typename Cost>
JumpPrices<Cost>::JumpPrices(const EdgeWeights& weights, float unit, Context& context)
    : prices_({weights.right.width(), weights.right.height()},
              Candidates(BlockGrid{weights.right.width(), weights.right.height()}.size(), {0, 1})) {
  context.ForRanges(prices_.grid().size(), 8, [&](int begin, int end) {
    for (int block = begin; block < end; ++block) {
      const Box box = prices_.grid().box(block);
      PriceBox(weights.down, box.x, box.y - 1, unit, prices_.plane(block, 0));
      alignas(64) std::array<Cost, BlockGrid::kArea> columns;
      PriceBox(weights.right, box.x - 1, box.y, unit, columns.data());
      if constexpr (sizeof(Cost) == 1) {
        HWY_DYNAMIC_DISPATCH(TransposeBytes)(columns.data(), prices_.plane(block, 1));
      } else {
        HWY_DYNAMIC_DISPATCH(TransposeWords)(columns.data(), prices_.plane(block, 1));
      }
    }
  });
}

template <typename Cost>
void PassMessages(const CostVolume<Cost>& costs, const JumpPrices<Cost>& prices,
                  const PassOptions<Cost>& options, const BeliefReader<Cost>& read,
                  Context& context) {
  if constexpr (sizeof(Cost) == 1) {
    HWY_DYNAMIC_DISPATCH(kPassBytes)(costs, prices, options, read, context);
  } else {
    HWY_DYNAMIC_DISPATCH(kPassWords)(costs, prices, options, read, context);
  }
}

template class JumpPrices<uint8_t>;
template class JumpPrices<uint16_t>;
template void PassMessages(const CostVolume<uint8_t>&, const JumpPrices<uint8_t>&,
                           const PassOptions<uint8_t>&, const BeliefReader<uint8_t>&, Context&);
template void PassMessages(const CostVolume<uint16_t>&, const JumpPrices<uint16_t>&,
                           const PassOptions<uint16_t>&, const BeliefReader<uint16_t>&, Context&);

}  // namespace facet
#endif
