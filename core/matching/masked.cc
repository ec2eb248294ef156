#include "core/matching/masked.h"

#include <utility>

#include "core/base/simd.h"
#include "core/image/displacement.h"
#include "core/image/fill_holes.h"
#include "core/image/gaps.h"

namespace facet {
namespace {

// Nearer than this to a mask, a matching window is mostly paint.
constexpr int kMargin = 1;

// A mask for the first image, without the pixels that the field sends onto masked ones.
Raster<uint8_t> PullBack(const Raster<uint8_t>& second_mask, const Field& field, Context& context) {
  Raster<uint8_t> mask(second_mask.width(), second_mask.height());
  context.ForRows(mask, [&](int y) {
    for (int x = 0; x < mask.width(); ++x) {
      const Position target = TargetOf(field, x, y);
      mask(x, y) = Covers(mask, target) ? second_mask(Round(target.x), Round(target.y)) : 255;
    }
  });
  return mask;
}

// `sign` turns the field into one whose lower values are the background.
void Drop(const Raster<uint8_t>& own, const Raster<uint8_t>& other, float sign, Matches& matches,
          Context& context) {
  const Raster<uint8_t> kept = Intersect(PullBack(other, matches.field, context), own, context);
  const auto apply_sign = [&] {
    context.ForRows(kept, [&](int y) {
      VectorFor(0, kept.width(), [sign, row = matches.field[0].row(y)](int x) { row[x] *= sign; });
    });
  };
  context.ForRows(kept, [&](int y) {
    VectorFor(0, kept.width(), [keep = kept.row(y), trust = matches.trust.row(y)](int x) {
      trust[x] = Select<uint8_t>(keep[x] != 0, trust[x], 0);
    });
  });
  apply_sign();
  // A disparity's guesses are all copies along the row, so none of a dropped match may remain.
  Forget(matches.field.component_count() == 1 ? matches.trust : kept, matches.field, context);
  matches.field = FillHoles(std::move(matches.field), context);
  apply_sign();
}

}  // namespace

void DropMasked(const Raster<uint8_t>& first_mask, const Raster<uint8_t>& second_mask,
                TwoWayMatches& matches, Context& context) {
  if (first_mask.empty() && second_mask.empty()) return;
  const Raster<uint8_t> first = Erode(first_mask, kMargin, context);
  const Raster<uint8_t> second = Erode(second_mask, kMargin, context);
  Drop(first, second, 1, matches.forward, context);
  Drop(second, first, -1, matches.backward, context);
}

void ForgetMasked(const Raster<uint8_t>& first_mask, const Raster<uint8_t>& second_mask,
                  Field& field, Context& context) {
  Forget(Intersect(PullBack(second_mask, field, context), first_mask, context), field, context);
}

}  // namespace facet
