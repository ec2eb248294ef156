// The part of the data term that looks at the images: does the second one show what a value claims?

#ifndef FACET_CORE_PARTITION_APPEARANCE_H_
#define FACET_CORE_PARTITION_APPEARANCE_H_

#include <array>
#include <cstdint>

#include "core/base/context.h"
#include "core/base/simd.h"
#include "core/matching/matches.h"
#include "core/matching/working_frame.h"
#include "core/partition/tuning.h"
#include "core/regions/labelling/cost_volume.h"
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

}  // namespace facet

#endif  // FACET_CORE_PARTITION_APPEARANCE_H_
