#include "core/matching/evidence.h"

#include <utility>

#include "core/base/math.h"
#include "core/image/filters.h"
#include "core/matching/flow/flow_match.h"
#include "core/matching/image_pair.h"
#include "core/matching/projection.h"

namespace facet {
namespace {

void BeginMatching(Context& context) { context.BeginStage("match", 0.6); }

}  // namespace

Evidence MatchFrames(const ImagePair& pair, const FlowTuning& tuning, Context& context) {
  BeginMatching(context);
  const FlowHints hints = {pair.range.max, pair.past.empty() ? nullptr : &pair.past};
  FlowMatches found = MatchFlow(pair.first, pair.second, hints, tuning, context);
  const Range range = Complete(pair, {0, found.bound});
  return {std::move(found), range, pair.second};
}

Evidence TakeGivenField(const ImagePair& pair, Context& context) {
  const Range range = RangeOf(pair, {}, context);
  BeginMatching(context);
  Matches forward = MatchesOf(pair.initial, context);
  if (!pair.initial_confidence.empty()) {
    // Wrong matches come in patches, so a doubtful one must count for far less than its chance.
    const auto weigh = [](uint8_t trust, uint8_t chance) {
      return ScaleTrust(trust, Square(Square(chance / 255.F)));
    };
    Update(context, weigh, forward.trust, pair.initial_confidence);
  }
  Matches backward = Invert(forward, context);
  return {{std::move(forward), std::move(backward)}, range, pair.second};
}

Evidence MatchViews(const ImagePair& pair, const StereoTuning& tuning, Context& context) {
  ImagePair level = pair;
  // The matcher's own alignment takes up only about a row. The first look's offset differs from
  // frame to frame, and so then does what it leaves.
  if (pair.vertical_offset) {
    const Image& right = pair.second.image();
    level.second = Alignment(*pair.vertical_offset, right).Apply(right, context);
    level.rig.alignment = {};
  }
  const Range range = RangeOf(level, tuning, context);
  BeginMatching(context);
  StereoMatches found =
      MatchStereo(pair.first, level.second, range, tuning, context, level.rig.alignment);
  return {std::move(found.matches),
          range,
          std::move(found.aligned_right),
          found.noise,
          std::move(found.repeats),
          pair.vertical_offset ? pair.rig.alignment : found.alignment.RowsOnly()};
}

}  // namespace facet
