#include "core/matching/search_range.h"

#include <algorithm>

#include "core/matching/extent.h"
#include "core/matching/flow/flow_match.h"
#include "core/matching/given_field.h"
#include "core/matching/stereo/stereo_match.h"
#include "core/pipeline/option_table.h"

namespace facet {
namespace {

void Adopt(Range found, int components, Options& options) {
  const auto allowed = [](int value) { return std::clamp(value, -kMaxRange, kMaxRange); };
  if (components == 2) {
    options.max_motion = allowed(std::max(-found.min, found.max));
  } else {
    options.min_disparity = options.min_disparity.value_or(allowed(found.min));
    options.max_disparity = std::max(*options.min_disparity, allowed(found.max));
  }
}

}  // namespace

void CompleteRange(const ImagePair& pair, Options& options, Context& context) {
  if (HasRange(options)) return;
  context.BeginStage("range", 0.1);
  if (!pair.initial.empty()) {
    CompleteRange(MatchesOf(pair.initial, context), options, context);
  } else if (pair.problem == Problem::kFlow) {
    CompleteRange(MatchFlow(pair.first, pair.second, {}, context).forward, options, context);
  } else {
    Adopt(FindDisparityRange(pair.first, pair.second, context), 1, options);
  }
}

void CompleteRange(const Matches& matches, Options& options, Context& context) {
  constexpr int kMinTrust = 64;
  constexpr int kStrays = 16;
  if (HasRange(options)) return;
  const Range extent = ExtentOf(matches, kMinTrust, kStrays, context);
  Adopt({extent.min - 1, extent.max + 1}, matches.field.component_count(), options);
}

}  // namespace facet
