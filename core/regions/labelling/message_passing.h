// Min-sum belief propagation along whole rows and columns: the optimiser behind both stereo
// matching and the moves of region boundaries.

#ifndef FACET_CORE_REGIONS_LABELLING_MESSAGE_PASSING_H_
#define FACET_CORE_REGIONS_LABELLING_MESSAGE_PASSING_H_

#include <functional>
#include <optional>

#include "core/base/context.h"
#include "core/image/edge_weights.h"
#include "core/regions/labelling/cost_volume.h"

namespace facet {

// What it costs for two neighbouring pixels to take different labels.
template <typename Cost>
class JumpPrices {
 public:
  // An edge costs `unit` times its weight over EdgeWeights::kUnit.
  JumpPrices(const EdgeWeights& weights, float unit, Context& context);

  // A plane for each block: row i holds the prices between its rows i - 1 and i.
  const Cost* between_rows(int block) const { return prices_.plane(block, 0); }
  // The same for its columns, transposed.
  const Cost* between_columns(int block) const { return prices_.plane(block, 1); }

 private:
  CostVolume<Cost> prices_;
};

template <typename Cost>
struct PassOptions {
  // A round solves each row exactly, then each column given what the rows found. After one, every
  // pixel has heard from all others.
  int rounds = 1;
  // A lower price for going to the next or the previous candidate, where labels have an order.
  std::optional<Cost> step;
  // What one direction found is halved this many times before the other hears it. That tempers the
  // streaks which a row's confident mistakes would leave.
  int damping = 0;
};

// Gets a block, and its beliefs laid out as its costs: the lower, the likelier the label.
template <typename Cost>
using BeliefReader = std::function<void(int block, const Cost* beliefs)>;

// Calls `read` once for each block, from any thread. Cost is uint8_t or uint16_t; sums saturate.
template <typename Cost>
void PassMessages(const CostVolume<Cost>& costs, const JumpPrices<Cost>& prices,
                  const PassOptions<Cost>& options, const BeliefReader<Cost>& read,
                  Context& context);

}  // namespace facet

#endif  // FACET_CORE_REGIONS_LABELLING_MESSAGE_PASSING_H_
