#include "core/pipeline/rate.h"

#include "core/base/simd.h"
#include "core/image/grey.h"
#include "core/matching/confidence.h"
#include "core/matching/inspect/repetition.h"
#include "core/matching/masked.h"
#include "core/matching/projection.h"

namespace facet {
namespace {

// Takes from the matches' trust what the method cannot know.
void Doubt(const ImagePair& pair, Range range, bool hopeless, Raster<uint8_t>& trust,
           Context& context) {
  if (!pair.initial.empty()) return;
  if (hopeless) {
    context.ForRows(trust, [&](int y) {
      VectorFor(0, trust.width(), [row = trust.row(y)](int x) { row[x] /= 4; });
    });
  } else if (pair.problem == Problem::kDisparity) {
    DoubtRepeats(ToGrey(pair.first, context), range.max - range.min, trust, context);
  }
}

}  // namespace

Ratings Rate(const ImagePair& pair, Field field, Matches matches, Range range, bool hopeless,
             Context& context) {
  Doubt(pair, range, hopeless, matches.trust, context);
  Ratings ratings = {.confidence = RateConfidence(field, matches, context)};
  // A pixel that is unknown hides no other, and counts as hidden.
  ForgetMasked(pair.first.mask, pair.second.mask, field, context);
  ratings.occlusion = FindOcclusions(field, ratings.confidence, context);
  // What a hidden pixel matched is a coincidence, unless it is the occlusion that is wrong.
  context.ForRows(field, [&](int y) {
    VectorFor(0, field.width(),
              [hidden = ratings.occlusion.row(y), confidence = ratings.confidence.row(y)](int x) {
                confidence[x] = Select<uint8_t>(hidden[x] != 0, confidence[x] / 4, confidence[x]);
              });
  });
  return ratings;
}

}  // namespace facet
