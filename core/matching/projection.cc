#include "core/matching/projection.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <span>
#include <vector>

#include "core/base/scan.h"
#include "core/base/simd.h"
#include "core/image/displacement.h"
#include "core/image/filters.h"
#include "core/image/gaps.h"

namespace facet {
namespace {

constexpr int kBandRows = 64;

// The least and the greatest target of a row.
struct Span {
  uint32_t first = std::numeric_limits<uint32_t>::max();  // Unsigned, so kNoPixel is never least.
  int32_t last = kNoPixel;
};

Span SpanOf(std::span<const int32_t> row) {
  return Vectorized([row] {
    Span span;
    for (const int32_t target : row) {
      span.first = Min<uint32_t>(span.first, target);
      span.last = Max(span.last, target);
    }
    return span;
  });
}

// Nearer than this to a mask, a matching window is mostly paint.
constexpr int kMargin = 1;

// A mask for the first image, without the pixels that the field sends onto masked ones.
Raster<uint8_t> PullBack(const Raster<uint8_t>& second_mask, const Field& field, Context& context) {
  return Tabulate(context, second_mask, [&](int x, int y) -> uint8_t {
    const Position target = TargetOf(field, x, y);
    return Covers(second_mask, target) ? second_mask(Round(target.x), Round(target.y)) : 255;
  });
}

void Drop(const Raster<uint8_t>& own, const Raster<uint8_t>& other, float sign, Matches& matches,
          Context& context) {
  const Raster<uint8_t> kept = Intersect(PullBack(other, matches.field, context), own, context);
  const auto drop = [](uint8_t trust, uint8_t in) { return Select<uint8_t>(in != 0, trust, 0); };
  Update(context, drop, matches.trust, kept);
  // A disparity's guesses are all copies along the row, so none of a dropped match may remain.
  Refill(matches.field.component_count() == 1 ? matches.trust : kept, sign, matches.field, context);
}

}  // namespace

Raster<int32_t> TargetsOf(const Field& field, Context& context) {
  const int components = field.component_count();
  Raster<int32_t> targets(field.width(), field.height());
  context.ForRows(field, [&](int y) {
    VectorFor(0, field.width(),
              [y, width = field.width(), height = field.height(), sign = SignOf(components),
               down = components - 1, u = field[0].row(y), v = field.components.back().row(y),
               out = targets.row(y)](int x) {
                // As Covers has it. NaN fails both comparisons.
                const auto nearest = [](float position, int size) {
                  const float above = Select(position > -0.5F, position, -1.F);
                  return Round(Select(above < size - 0.5F, above, -1.F));
                };
                const int column = nearest(x + sign * u[x], width);
                const int row = nearest(y + down * v[x], height);
                out[x] = Select(Min(column, row) < 0, kNoPixel, row * width + column);
              });
  });
  return targets;
}

// Each thread owns a band of the second image and visits the rows that reach it, so no claim needs
// a lock.
template <typename Rank>
Raster<int32_t> SourcesOf(const Raster<int32_t>& targets, const Raster<Rank>& rank,
                          Context& context) {
  const int width = targets.width();
  std::vector<Span> spans(targets.height());
  context.ForRows(targets, [&](int y) { spans[y] = SpanOf(std::span(targets.row(y), width)); });
  Raster<int32_t> sources(width, targets.height());
  context.ForRanges(targets.height(), kBandRows, [&](int top, int bottom) {
    const int32_t begin = top * width;
    const uint32_t size = (bottom - top) * width;
    int32_t* band = sources.row(top);
    std::fill_n(band, size, kNoPixel);
    for (int y = 0; y < targets.height(); ++y) {
      if (spans[y].last < begin || spans[y].first >= begin + size) continue;
      if (y % kBandRows == 0) context.Poll();
      const int32_t* row = targets.row(y);
      for (int32_t x = 0, index = y * width; x < width; ++x, ++index) {
        const uint32_t place = row[x] - begin;
        if (place < size && (band[place] == kNoPixel || rank[index] > rank[band[place]]))
          band[place] = index;
      }
    }
  });
  return sources;
}

template Raster<int32_t> SourcesOf(const Raster<int32_t>&, const Raster<uint8_t>&, Context&);
template Raster<int32_t> SourcesOf(const Raster<int32_t>&, const Raster<float>&, Context&);

Raster<int32_t> CloseGaps(const Raster<int32_t>& sources, Context& context) {
  Raster<int32_t> closed = sources;
  context.ForRows(sources, [&](int y) {
    const auto is_gap = [row = sources.row(y)](int x) { return row[x] == kNoPixel; };
    ForWhere(sources.width(), is_gap, [&](int x) {
      for (const auto& [i, j] : {std::pair(x - 1, y), {x, y - 1}, {x - 1, y - 1}}) {
        if (closed(x, y) == kNoPixel && sources.contains(i, j)) closed(x, y) = sources(i, j);
      }
    });
  });
  return closed;
}

Field Negated(Field field, Context& context) {
  for (Raster<float>& component : field.components)
    Update(context, [](float value) { return -value; }, component);
  return field;
}

Matches Invert(const Matches& forward, const Raster<int32_t>& sources, Context& context) {
  constexpr float kUnknown = std::numeric_limits<float>::quiet_NaN();
  const int width = sources.width();
  Field field = MakeField(forward.field.component_count(), width, sources.height());
  Raster<uint8_t> trust(width, sources.height());
  context.ForRows(sources, [&](int y) {
    const int32_t* source = sources.row(y);
    const float* u = forward.field[0].data();
    const float* v = forward.field.components.back().data();
    const uint8_t* trusted = forward.trust.data();
    float* to_u = field[0].row(y);
    float* to_v = field.components.back().row(y);
    uint8_t* to_trust = trust.row(y);
    for (int x = 0, end = width; x < end; ++x) {
      const int32_t i = source[x];
      to_u[x] = i == kNoPixel ? kUnknown : u[i];
      to_v[x] = i == kNoPixel ? kUnknown : v[i];
      to_trust[x] = i == kNoPixel ? 0 : trusted[i];
    }
  });
  // Still with the forward signs, so that holes in a disparity are filled from the background.
  return {Negated(FillHoles(std::move(field), context), context), std::move(trust)};
}

Raster<int32_t> Frontmost(const Raster<int32_t>& targets, const Field& field,
                          const Raster<uint8_t>& support, Context& context) {
  return field.component_count() == 2 ? SourcesOf(targets, support, context)
                                      : SourcesOf(targets, field[0], context);
}

Raster<uint8_t> FindOcclusions(const Field& field, const Raster<uint8_t>& support,
                               Context& context) {
  const Raster<int32_t> targets = TargetsOf(field, context);
  // A steep surface shrinks without hiding itself, so it gets some leeway.
  const auto apart = [u = field[0].data(), v = field.components.back().data()](int32_t a,
                                                                               int32_t b) {
    return Max(std::abs(u[a] - u[b]), std::abs(v[a] - v[b])) > 1.25F * kSameSurface;
  };
  return FindHidden(targets, Frontmost(targets, field, support, context), apart, context);
}

Matches MatchesOf(const Field& field, Context& context) {
  const auto trust = [](float u, float v) {
    return Select<uint8_t>(std::isfinite(u) && std::isfinite(v), 255, 0);
  };
  return {FillHoles(field, context), Map(context, trust, field[0], field.components.back())};
}

Matches Invert(const Matches& forward, Context& context) {
  Raster<int32_t> targets = TargetsOf(forward.field, context);
  const auto trusted = [](int32_t to, uint8_t trust) { return Select(trust == 0, kNoPixel, to); };
  Update(context, trusted, targets, forward.trust);
  return Invert(forward, Frontmost(targets, forward.field, forward.trust, context), context);
}

Field Reversed(const Field& field, Context& context, Raster<uint8_t>* confidence) {
  const bool rated = confidence != nullptr && !confidence->empty();
  Matches forward = MatchesOf(field, context);
  if (rated) Update(context, Min<uint8_t>, forward.trust, *confidence);
  Matches backward = Invert(forward, context);
  if (rated) *confidence = backward.trust;
  // Either view's disparity is positive for a near point.
  if (field.component_count() == 1) backward.field = Negated(std::move(backward.field), context);
  Forget(backward.trust, backward.field, context);
  return std::move(backward.field);
}

void Refill(const Raster<uint8_t>& kept, float sign, Field& field, Context& context) {
  const auto hide = [sign](float value, uint8_t in) { return Select(in == 0, NAN, sign * value); };
  Update(context, hide, field[0], kept);
  field = FillHoles(std::move(field), context);
  Update(context, [sign](float value) { return sign * value; }, field[0]);
}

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
