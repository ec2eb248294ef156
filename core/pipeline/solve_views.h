// Runs a plan's method on its working grid, between the two looks of the inspection.

#ifndef FACET_CORE_PIPELINE_SOLVE_VIEWS_H_
#define FACET_CORE_PIPELINE_SOLVE_VIEWS_H_

#include "core/base/context.h"
#include "core/pipeline/clip_step.h"
#include "core/pipeline/plan.h"
#include "core/pipeline/rate.h"
#include "core/pipeline/views.h"

namespace facet {

// In the result's pixels, but for the matches, which stay on the grid.
struct Solution {
  Partition partition;
  Matches matches;
  Ratings ratings;
  Findings findings;
  Summary summary;
};

// `initial` may be empty, and `clip` null. The offset is the calibration's, or 0.
Solution SolveViews(const Views& views, const Field& initial, const WorkingGrid& grid,
                    const Plan& plan, double disparity_offset, ClipStep* clip, Context& context);

}  // namespace facet

#endif  // FACET_CORE_PIPELINE_SOLVE_VIEWS_H_
