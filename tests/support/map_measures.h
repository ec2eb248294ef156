// Measures of what a result holds beside its field: the labels, the confidence and the occlusion.
//
// A mask marks the pixels where it is not 0. Each measure is NaN where it would divide by zero, and
// fails with the reason FIELD_SIZE_MISMATCH if its inputs do not fit.

#ifndef FACET_TESTS_SUPPORT_MAP_MEASURES_H_
#define FACET_TESTS_SUPPORT_MAP_MEASURES_H_

#include <cstdint>

#include "absl/status/statusor.h"
#include "core/eval/measures.h"
#include "facet/raster.h"
#include "facet/result.h"

namespace facet {

// The intersection over union of the object and the regions that lie more than half inside it.
// A negative label is in no region.
absl::StatusOr<double> MovingObjectIou(const Raster<int32_t>& labels,
                                       const Raster<uint8_t>& object);

// The tracks that lie more than half inside the object in an early step of a sequence: the
// intersection over union of their regions in a later step, and the object there.
absl::StatusOr<double> TrackedObjectIou(const Result& early, const Raster<uint8_t>& early_object,
                                        const Result& late, const Raster<uint8_t>& late_object);

// The rate of errors over 1 px among the surest 70% of the pixels with known truth, over the rate
// among them all: 0 is perfect and 1 is no better than chance. Pixels that tie at the cut share
// their error rate, so their order does not matter.
absl::StatusOr<double> ConfidenceRatio(const Field& estimate, const Field& truth,
                                       const Raster<uint8_t>& confidence);

// The F1 score of `occlusion` as a detector of the pixels that are not `visible`, over those with
// known truth.
absl::StatusOr<double> OcclusionF1(const Raster<uint8_t>& occlusion, const Raster<uint8_t>& visible,
                                   const Field& truth);

}  // namespace facet

#endif  // FACET_TESTS_SUPPORT_MAP_MEASURES_H_
