// Finds what is wrong with a pair before it is solved.

#ifndef FACET_CORE_MATCHING_INSPECT_INSPECT_H_
#define FACET_CORE_MATCHING_INSPECT_INSPECT_H_

#include <optional>
#include <vector>

#include "core/base/context.h"
#include "core/image/displacement.h"
#include "facet/options.h"
#include "facet/raster.h"
#include "facet/result.h"

namespace facet {

struct Inspection {
  std::vector<Warning> warnings;
  bool hopeless = false;  // Whatever matches does so by chance.
  // For views that are not rectified: how many rows lower the right one shows each point.
  std::optional<AffineModel> vertical_offset;
};

// `range` is the caller's, if the solve will keep to one.
Inspection Inspect(Problem problem, const Image& first, const Image& second,
                   std::optional<Range> range, Context& context);

// Whether the inspection found that a step's two frames show different scenes.
bool IsCut(const Result& step);

}  // namespace facet

#endif  // FACET_CORE_MATCHING_INSPECT_INSPECT_H_
