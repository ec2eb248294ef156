// Where a field sends each pixel: which ends up in front, which are hidden or masked, and what the
// field is the other way round.

#ifndef FACET_CORE_MATCHING_PROJECTION_H_
#define FACET_CORE_MATCHING_PROJECTION_H_

#include <cstdint>

#include "core/base/context.h"
#include "core/matching/matches.h"
#include "facet/raster.h"

namespace facet {

inline constexpr int32_t kNoPixel = -1;

// For each pixel of the first image, the index of the one nearest to its target, or kNoPixel if
// that is unknown or outside the frame.
Raster<int32_t> TargetsOf(const Field& field, Context& context);

// A depth buffer. For each pixel of the second image, the index of the pixel of highest rank that
// lands on it, the first of equals, or kNoPixel. Rank is uint8_t or float.
template <typename Rank>
Raster<int32_t> SourcesOf(const Raster<int32_t>& targets, const Raster<Rank>& rank,
                          Context& context);

// A surface that grows leaves gaps of single pixels between its targets. This fills them.
Raster<int32_t> CloseGaps(const Raster<int32_t>& sources, Context& context);

// 255 for each pixel that leaves the frame, or whose target shows another pixel, and apart(own,
// other) says that their indices lie on different surfaces. Else 0.
template <typename Apart>
Raster<uint8_t> FindHidden(const Raster<int32_t>& targets, const Raster<int32_t>& sources,
                           Apart apart, Context& context) {
  Raster<uint8_t> hidden(targets.width(), targets.height());
  context.ForRows(
      targets, [&, target = targets.data(), source = sources.data(), out = hidden.data()](int y) {
        for (int32_t i = y * targets.width(), end = i + targets.width(); i < end; ++i) {
          const int32_t front = target[i] == kNoPixel ? kNoPixel : source[target[i]];
          out[i] = front != i && (front == kNoPixel || apart(i, front)) ? 255 : 0;
        }
      });
  return hidden;
}

Field Negated(Field field, Context& context);

// The backward matches: each pixel of the second image takes the trust and the opposite value of
// its source. One that has none copies a value from its row, with no trust.
Matches Invert(const Matches& forward, const Raster<int32_t>& sources, Context& context);

// SourcesOf the field's targets. In stereo the larger disparity is in front. Flow says nothing of
// depth, so there the pixel with more `support` from the images is.
Raster<int32_t> Frontmost(const Raster<int32_t>& targets, const Field& field,
                          const Raster<uint8_t>& support, Context& context);

// 255 for a pixel that leaves the frame, or lands where a different surface is in front; else 0.
Raster<uint8_t> FindOcclusions(const Field& field, const Raster<uint8_t>& support,
                               Context& context);

// Another method's field, dressed as matches. Known values get full trust. Holes get none, and the
// value of a neighbour.
Matches MatchesOf(const Field& field, Context& context);

// The backward matches that the trusted forward ones imply.
Matches Invert(const Matches& forward, Context& context);

// A caller's field as Options::reverse wants it. What only the second image shows is unknown.
// Its confidence, if it has one, moves with it.
Field Reversed(const Field& field, Context& context, Raster<uint8_t>* confidence = nullptr);

// Replaces the values where `kept` is 0 by those beside them. `sign` turns a disparity into one
// whose lower values are the background: it is -1 for a backward one.
void Refill(const Raster<uint8_t>& kept, float sign, Field& field, Context& context);

// Turns the matches that start or end in or next to a masked area into guesses from their rows.
void DropMasked(const Raster<uint8_t>& first_mask, const Raster<uint8_t>& second_mask,
                TwoWayMatches& matches, Context& context);

// Makes the field unknown where it starts or ends on a masked pixel.
void ForgetMasked(const Raster<uint8_t>& first_mask, const Raster<uint8_t>& second_mask,
                  Field& field, Context& context);

}  // namespace facet

#endif  // FACET_CORE_MATCHING_PROJECTION_H_
