// The data term of the piecewise-affine Potts model: what a pixel pays for taking a value. It is a
// robust penalty on the distance to the pixel's match, weighted by trust, plus the Appearance.

#ifndef FACET_CORE_PARTITION_MISFIT_H_
#define FACET_CORE_PARTITION_MISFIT_H_

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "core/base/context.h"
#include "core/matching/matches.h"
#include "core/partition/appearance.h"
#include "core/regions/merge.h"
#include "core/regions/moments.h"
#include "core/regions/partition.h"

namespace facet {

// A match with more trust than this is no blank.
inline constexpr float kSomeTrust = 40;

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

}  // namespace facet

#endif  // FACET_CORE_PARTITION_MISFIT_H_
