// Runs a plan's method on its working grid, between the two looks of the inspection.

#ifndef FACET_CORE_PIPELINE_SOLVE_VIEWS_H_
#define FACET_CORE_PIPELINE_SOLVE_VIEWS_H_

#include "core/base/context.h"
#include "core/pipeline/clip_step.h"
#include "core/pipeline/plan.h"
#include "core/pipeline/rate.h"
#include "core/pipeline/views.h"

namespace facet {

// In the result's pixels.
struct Solution {
  Partition partition;
  Matches matches;
  Ratings ratings;
  Findings findings;
  Summary summary;
};

// `views` are the pair's images. The offset is the calibration's, or 0. `clip` may be null.
Solution SolveViews(const ImagePair& given, const Views& views, const Plan& plan,
                    double disparity_offset, ClipStep* clip, Context& context);

}  // namespace facet

#endif  // FACET_CORE_PIPELINE_SOLVE_VIEWS_H_
