#include "core/pipeline/rate.h"

#include <algorithm>
#include <utility>

#include "core/base/simd.h"
#include "core/image/filters.h"
#include "core/matching/confidence/cells.h"
#include "core/matching/confidence/cues.h"
#include "core/matching/confidence/support.h"
#include "core/matching/inspect/patterns.h"
#include "core/matching/projection.h"

namespace facet {
namespace {

// Takes from the matches' trust what the method cannot know.
void Doubt(const ImagePair& pair, const Raster<float>& grey, bool hopeless, Estimate& estimate,
           Context& context) {
  Raster<uint8_t>& trust = estimate.matches.trust;
  if (hopeless) {
    Update(context, [](uint8_t value) { return value / 12; }, trust);
  } else if (pair.initial.empty() && pair.problem == Problem::kDisparity) {
    if (estimate.repeats.empty())
      estimate.repeats = FindRepeats(grey, estimate.range.max - estimate.range.min, context);
    DoubtRepeats(estimate.repeats, /*share=*/0.3F, trust, context);
  }
}

// A pixel that is unknown hides no other, and counts as hidden.
Raster<uint8_t> OcclusionOf(const ImagePair& pair, const Field& field,
                            const Raster<uint8_t>& support, Context& context) {
  if (pair.first.mask().empty() && pair.second.mask().empty())
    return FindOcclusions(field, support, context);
  Field known = field;
  ForgetMasked(pair.first.mask(), pair.second.mask(), known, context);
  return FindOcclusions(known, support, context);
}

// A region that has lost most of its trust to doubt, as one of nothing but paving has, may be a
// whole period off, however well its matches agree.
void CapDoubtedRegions(const Partition& partition, const Raster<uint8_t>& trust,
                       const Raster<uint8_t>& trust_left, Raster<uint8_t>& confidence,
                       Context& context) {
  constexpr float kMost = 0.4F;
  const auto sums = SumOverRegions(partition, {&trust, &trust_left}, context);
  context.ForRows(confidence, [&](int y) {
    ForRuns(partition.labels, y, [&](int32_t label, int begin, int end) {
      if (label == kMaskedLabel || sums[1][label] >= kMost * sums[0][label]) return;
      for (int x = begin; x < end; ++x)
        confidence(x, y) = std::min(confidence(x, y), ToByte(kMost));
    });
  });
}

}  // namespace

Ratings Rate(const ImagePair& pair, const Plan& plan, Estimate& estimate,
             const Inspection& inspection, Context& context) {
  const bool hopeless = inspection.hopeless && pair.initial.empty();
  const Raster<float>& grey = pair.first.grey(context);
  const Field field = FieldOf(estimate.partition, context);
  Matches& matches = estimate.matches;
  const Raster<uint8_t> undoubted = matches.trust;
  Doubt(pair, grey, hopeless, estimate, context);
  const Raster<uint8_t> support = RateSupport(field, matches, context);
  Raster<uint8_t> occlusion = OcclusionOf(pair, field, support, context);

  const int doubt = inspection.contradicted ? 3 : 0;  // The confidence is halved so often.
  // Nothing is fitted to the paper's methods, or to chance. There the support has to serve.
  if (!plan.has_objects() || hopeless) {
    // What a hidden pixel matched is a coincidence, unless it is the occlusion that is wrong.
    const auto rank = [doubt](uint8_t value, uint8_t hidden) -> uint8_t {
      return Select<uint8_t>(hidden != 0, value / 4, value) >> doubt;
    };
    return {Map(context, rank, support, occlusion), std::move(occlusion)};
  }

  const Cues cues({grey, pair.second.grey(context), pair.first.mask(), estimate.partition, field,
                   matches, support, occlusion, static_cast<float>(plan.scale)},
                  context);
  if (plan.watch_cues) plan.watch_cues(cues);
  const bool unrated = !pair.initial.empty() && pair.initial_confidence.empty();
  Raster<uint8_t> confidence = cues.Confidence(
      kCueWeights[static_cast<int>(pair.problem)]
                 [static_cast<int>(unrated ? MatchSource::kUnrated : MatchSource::kRated)],
      context);
  cues.Cap(confidence, context);
  if (pair.problem == Problem::kDisparity)
    CapDoubtedRegions(estimate.partition, undoubted, matches.trust, confidence, context);
  if (doubt > 0) Update(context, [doubt](uint8_t value) { return value >> doubt; }, confidence);
  if (!pair.first.mask().empty()) {
    const auto kept = [](uint8_t value, uint8_t in) { return Select<uint8_t>(in != 0, value, 0); };
    Update(context, kept, confidence, pair.first.mask());
  }
  return {std::move(confidence), std::move(occlusion)};
}

}  // namespace facet
