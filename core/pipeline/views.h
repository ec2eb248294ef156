// The caller's images as the methods want them, and what an inspection finds wrong with them.

#ifndef FACET_CORE_PIPELINE_VIEWS_H_
#define FACET_CORE_PIPELINE_VIEWS_H_

#include <array>
#include <memory>
#include <optional>
#include <vector>

#include "absl/status/statusor.h"
#include "core/base/context.h"
#include "core/geometry/rectify.h"
#include "core/matching/inspect/inspect.h"
#include "core/matching/working_frame.h"
#include "core/matching/working_grid.h"
#include "core/partition/estimate.h"
#include "core/pipeline/plan.h"

namespace facet {

using Images = std::array<SharedImage, 2>;
using RectificationMaps = std::shared_ptr<const std::array<Raster<RawPosition>, 2>>;

// What a step is given: the left view or the earlier frame, and the other.
struct StepInputs {
  Images images;
  const Field& initial;  // These two may be empty.
  const Raster<uint8_t>& initial_confidence;
  std::optional<Calibration> calibration;
};

// An image that a stage here does not change is not copied.
struct Views {
  // `maps` are made if they are needed and null. Fails where the metres would likely be wrong.
  static absl::StatusOr<Views> Of(const StepInputs& inputs, const Plan& plan,
                                  RectificationMaps& maps, Context& context);

  const Field& initial() const { return holed ? *holed : *given_initial; }
  // The index of the image whose pixels the result has.
  size_t own = 0;

  Images raw;                                     // With the samples masked that stand for no data.
  std::shared_ptr<std::vector<Image>> rectified;  // With Options::rectify.
  Images upright;                                 // Those, or else the raw ones.
  // These have the same channels and one stretch. Their masks leave out black borders too, and what
  // is masked is painted over, so it influences nothing.
  Images ready;
  std::optional<Calibration> calibration;
  std::vector<Warning> doubts;  // About that, if the caller trusts it.
  RectificationMaps maps;
  const Field* given_initial = nullptr;
  const Raster<uint8_t>* initial_confidence = nullptr;
  // With NaN for the number by which it marks its holes, and where it has no confidence.
  std::optional<Field> holed;
};

// A first look, before the solve. `pair` has the views on the grid.
Inspection InspectViews(const Views& views, const ImagePair& pair, const Plan& plan,
                        Context& context);

// The last word, knowing the estimate. Fails for swapped views whose metres would be wrong.
absl::StatusOr<Inspection> ReviewViews(Inspection first_look, const Views& views,
                                       const Estimate& estimate, const WorkingGrid& grid,
                                       const Plan& plan, Context& context);

}  // namespace facet

#endif  // FACET_CORE_PIPELINE_VIEWS_H_
