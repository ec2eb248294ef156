#include "core/matching/image_pair.h"

#include <algorithm>

#include "core/matching/flow/flow_match.h"
#include "core/matching/projection.h"
#include "core/matching/stereo/stereo_match.h"

namespace facet {
namespace {

// A clip's range widens at once, for what enters the view, and narrows only once it is twice too
// wide.
Range Steady(Range found, const RigMemory& rig) {
  const Range earlier = rig.range.value_or(found);
  const Range both = {std::min(earlier.min, found.min), std::max(earlier.max, found.max)};
  return both.max - both.min > 2 * (found.max - found.min) ? found : both;
}

}  // namespace

Range RangeOf(const ImagePair& pair, const StereoTuning& tuning, Context& context) {
  if (const std::optional<Range> given = pair.range.whole()) return *given;
  context.BeginStage("range", 0.1);
  if (pair.initial.empty() && pair.problem == Problem::kDisparity)
    return Complete(pair,
                    Steady(FindDisparityRange(pair.first, pair.second, tuning, context), pair.rig));
  const Matches matches = pair.initial.empty()
                              ? MatchFlow(pair.first, pair.second, {}, {}, context).forward
                              : MatchesOf(pair.initial, context);
  const Range extent = ExtentOf(matches, /*min_trust=*/64, /*strays=*/16, context);
  return Complete(pair, {extent.min - 1, extent.max + 1});
}

Range Complete(const ImagePair& pair, Range found) {
  const auto allowed = [](int value) { return std::clamp(value, -kMaxRange, kMaxRange); };
  if (pair.problem == Problem::kFlow) {
    const int most = pair.range.max.value_or(allowed(std::max(-found.min, found.max)));
    return {-most, most};
  }
  const int min = pair.range.min.value_or(allowed(found.min));
  return {min, pair.range.max.value_or(std::max(min, allowed(found.max)))};
}

}  // namespace facet
