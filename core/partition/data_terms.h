// What a pixel pays for its value and its region in the piecewise-affine Potts model. Each term has
// a source of its own name.

#ifndef FACET_CORE_PARTITION_DATA_TERMS_H_
#define FACET_CORE_PARTITION_DATA_TERMS_H_

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "core/base/context.h"
#include "core/base/simd.h"
#include "core/matching/matches.h"
#include "core/matching/working_frame.h"
#include "core/partition/tuning.h"
#include "core/regions/labelling/cost_volume.h"
#include "core/regions/merge.h"
#include "core/regions/moments.h"
#include "core/regions/partition.h"
#include "facet/raster.h"

namespace facet {

// A value for each pixel of a block, row by row.
template <typename T>
struct alignas(64) BlockPlane : std::array<T, BlockGrid::kArea> {
  // Copies a raster's pixels, and repeats the last row and column over the overhang.
  template <typename From>
  void Load(const Raster<From>& raster, Box box) {
    Vectorized([&] {
      for (int y = 0; y < BlockGrid::kSide; ++y) {
        T* row = this->data() + y * BlockGrid::kSide;
        const From* source = &raster(box.x, box.y + std::min(y, box.height - 1));
        // The block to the right comes next, and the CPU does not foresee so many short rows.
        __builtin_prefetch(source + box.width);
        __builtin_prefetch(source + box.width + BlockGrid::kSide / 2);
        CopyRow(source, box.width, row);
        std::fill(row + box.width, row + BlockGrid::kSide, row[box.width - 1]);
      }
    });
  }
};

// A block's worth of pixels of the first image, and a value for each.
struct Claims {
  int count = BlockGrid::kArea;  // Only so many matter, in whole rows of a block.
  BlockPlane<float> x;
  BlockPlane<float> y;
  BlockPlane<uint32_t> looks;
  BlockPlane<float> noise;  // What right matches nearby cost over the usual, times noise_share.
  std::array<BlockPlane<float>, 2> values = {};
};

// Looks at the images: does the second one show what a value claims?
//
// Matches are blurred over a window, and missing in occlusions. This term judges single pixels, so
// it puts boundaries in their place, and it keeps an occluded pixel behind what hides it.
class Appearance {
 public:
  Appearance(const WorkingFrame& first, const WorkingFrame& second, const Matches& backward,
             const PartitionTuning& tuning, Context& context);

  // No pixel pays more.
  float MaxCost() const;

  // What the first image looks like: two gradients and two colours, a byte each.
  const Raster<uint32_t>& looks() const { return first_looks_; }

  // Adds to `cost` what each pixel of the block pays for its value.
  void AddCosts(const Claims& claims, BlockPlane<float>& cost) const;
  // How unlike its target each pixel looks, hidden or not.
  void Compare(const Claims& claims, BlockPlane<float>& unlikeness) const;

  // All that is read about a pixel of the second image, side by side for a single load.
  struct Target {
    uint32_t looks;
    // Two halves: the backward flow, or the backward disparity and its trust.
    uint32_t backward;
  };

 private:
  template <typename Use>
  void WithTargets(const Claims& claims, Use use) const;

  const PartitionTuning tuning_;
  const bool flow_;
  const float unit_;  // Of the backward values, in pixels.
  Raster<uint32_t> first_looks_;
  // One more row and column let bilinear samples read past the last pixel.
  Raster<Target> targets_;
};

// A match with more trust than this is no blank.
inline constexpr float kSomeTrust = 40;

// What a pixel pays for taking a value: a robust penalty on the distance to its match, weighted by
// trust, plus the Appearance.
class Misfit {
 public:
  // Evaluates one block of pixels. Those that overhang the image get arbitrary finite costs.
  class Block {
   public:
    void Load(const Misfit& misfit, Box box);
    const BlockPlane<float>& CostOf(const RegionModel& model);
    const BlockPlane<float>& CostOf(const Field& field);
    const BlockPlane<float>& UnlikenessOfMatches();

    // The same for a sample of any pixels, given by their indices: the sums of their costs under
    // several models at once.
    static constexpr int kSample = 128;
    static constexpr int kModels = BlockGrid::kArea / kSample;
    void Load(const Misfit& misfit, std::span<const int32_t, kSample> pixels);
    std::array<float, kModels> SumsOf(const std::array<RegionModel, kModels>& models);

   private:
    const BlockPlane<float>& Evaluate();

    const Misfit* misfit_ = nullptr;
    Box box_;
    std::array<BlockPlane<float>, 2> matched_ = {};  // The second stays zero for disparity.
    BlockPlane<float> trust_;
    BlockPlane<float> kept_;
    Claims claims_;
    BlockPlane<float> cost_ = {};
  };

  // Keeps references to the forward matches and to the first image's mask, whose pixels pay
  // nothing.
  Misfit(const WorkingFrame& first, const WorkingFrame& second, const TwoWayMatches& matches,
         const PartitionTuning& tuning, Context& context);

  const Matches& matches() const { return matches_; }
  RobustPenalty penalty() const { return {tuning_.knee, tuning_.cap}; }
  const PartitionTuning& tuning() const { return tuning_; }
  // No pixel pays more.
  float MaxCost() const { return tuning_.cap + tuning_.near_price + appearance_.MaxCost(); }

  double Total(const Field& field, Context& context) const;

  // Sums for fitting each region to the matches: by least squares for regions that have no model
  // yet, and otherwise one step of reweighted least squares away from that model.
  std::vector<Moments> FreshMoments(const Partition& partition, Context& context) const;
  std::vector<Moments> RobustMoments(const Partition& partition, Context& context) const;

 private:
  void MeasureNoise(Context& context);
  void Reweigh(int y, SampleRow& row) const;

  const Matches& matches_;
  const Raster<uint8_t>& mask_;
  const PartitionTuning tuning_;
  const Appearance appearance_;
  Raster<float> noise_;  // See Claims. For each square of kNoiseCell pixels.
};

// Asks whether a pixel has a colour that its region is known to have. Where nothing matches, as in
// an occlusion or on a blank wall, this says where a pixel belongs.
class Palette {
 public:
  // Keeps a reference to the trust, which says what a region is known to have.
  Palette(const Image& image, const Raster<uint8_t>& trust, const PartitionTuning& tuning,
          Context& context);

  // Learns the colours of each label, and returns what all pixels pay for theirs.
  double Learn(const Partition& partition, Context& context);

  // Each pixel's colour, as an index into the prices.
  const Raster<uint16_t>& colors() const { return colors_; }
  // A label that is new or tiny has one price for all colours.
  const float* PricesOf(int32_t label) const {
    return prices_.row(label < std::ssize(rows_) ? rows_[label] : 0);
  }

 private:
  const Raster<uint8_t>& trust_;
  const float price_;
  const float knee_;
  Raster<uint16_t> colors_;
  std::vector<int32_t> rows_;  // Of the prices, for each label.
  Raster<float> prices_;
};

}  // namespace facet

#endif  // FACET_CORE_PARTITION_DATA_TERMS_H_
