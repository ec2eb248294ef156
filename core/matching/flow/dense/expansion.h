// Lets motions that many cells can share take over from those that a few have fitted for
// themselves.

#ifndef FACET_CORE_MATCHING_FLOW_DENSE_EXPANSION_H_
#define FACET_CORE_MATCHING_FLOW_DENSE_EXPANSION_H_

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "core/base/context.h"
#include "core/matching/flow/dense/cells.h"
#include "core/matching/flow/motion_model.h"
#include "core/matching/flow/tuning.h"

namespace facet {

// What a cell pays for following a motion model.
// Compares the frames pixel by pixel along the model, so unlike a patch it minds no zoom or shear.
// It does so at half their size, which forgives a model that is a pixel or two off.
class CellCosts {
 public:
  // Keeps references to all but the images. `matches` has one for each cell.
  CellCosts(const Image& first, const Image& second, const Cells& cells,
            std::span<const SparseMatch> matches, const Rigidity& rigidity,
            const FlowTuning& tuning, Context& context);

  // A cell of the usual size pays about 1 if it looks nothing like its target.
  float Of(int cell, const MotionModel& model) const;

 private:
  using Looks = std::array<uint8_t, 16>;  // A pixel of Features, and its colour.
  struct Sample {
    Looks looks;
    float x;  // At half the size.
    float y;
  };

  Raster<Looks> LooksOf(const Image& image, Context& context) const;
  float Clarity(int cell) const;

  const Cells& cells_;
  std::span<const SparseMatch> matches_;
  const Rigidity& rigidity_;
  const FlowTuning& tuning_;
  Raster<Looks> targets_;
  Raster<float> claims_;
  std::vector<int32_t> starts_;  // For each cell, into `samples_`.
  std::vector<Sample> samples_;
  std::vector<float> weights_;  // Of each cell's match: 1 for a sure one.
  float share_;                 // Of one sample in a cell of the usual size.
};

struct SharedMotion {
  MotionModel model;
  std::vector<int32_t> cells;  // Those that may take it.
};

// Lowers the sum of the cells' costs and of a price for each jump in motion between neighbours,
// which is less across the image's edges. Each proposal in turn replaces the `models` of the set of
// cells that lowers it most.
void Expand(std::span<const SharedMotion> proposals, const Cells& cells, const CellCosts& costs,
            std::vector<MotionModel>& models, const FlowTuning& tuning, Context& context);

}  // namespace facet

#endif  // FACET_CORE_MATCHING_FLOW_DENSE_EXPANSION_H_
