// Filters: of single pixels, small blurs, and resampling to fewer pixels.

#ifndef FACET_CORE_IMAGE_FILTERS_H_
#define FACET_CORE_IMAGE_FILTERS_H_

#include <span>
#include <vector>

#include "core/base/context.h"
#include "core/base/simd.h"
#include "facet/raster.h"

namespace facet {

// A raster of function(a, b...), for the values of rasters of one size. It is vectorised.
template <typename Function, typename First, typename... Rest>
auto Map(Context& context, Function function, const Raster<First>& first,
         const Raster<Rest>&... rest) {
  Raster<decltype(function(First(), Rest()...))> mapped(first.width(), first.height());
  context.ForRows(mapped, [&](int y) {
    VectorFor(0, mapped.width(),
              [function, out = mapped.row(y), a = first.row(y), ... b = rest.row(y)](int x) {
                out[x] = function(a[x], b[x]...);
              });
  });
  return mapped;
}

// The same in place: each value a becomes function(a, b...).
template <typename Function, typename First, typename... Rest>
void Update(Context& context, Function function, Raster<First>& first,
            const Raster<Rest>&... rest) {
  context.ForRows(first, [&](int y) {
    VectorFor(0, first.width(), [function, a = first.row(y), ... b = rest.row(y)](int x) {
      a[x] = function(a[x], b[x]...);
    });
  });
}

// A copy on all threads. For a large image a plain one would hold up a cancellation.
Field CopyOf(const Field& field, Context& context);

// A raster of function(x, y), as large as something with a width and a height. Unlike Map's, the
// function may read anywhere and branch.
template <typename Grid, typename Function>
auto Tabulate(Context& context, const Grid& grid, Function function) {
  Raster<decltype(function(0, 0))> table(grid.width(), grid.height());
  context.ForRows(table, [&](int y) {
    for (int x = 0; auto& value : std::span(table.row(y), table.width())) value = function(x++, y);
  });
  return table;
}

// Calls body(y, line) for each row of a filter that works in two passes. The line holds `width`
// values between them, and has a margin on both sides that starts as zeros.
template <typename T = float, typename Body>
void ForLines(int width, int height, int margin, Context& context, Body body) {
  context.ForRanges(height, 16, [&](int top, int bottom) {
    std::vector<T> padded(width + 2 * margin);
    for (int y = top; y < bottom; ++y) body(y, padded.data() + margin);
  });
}

// Row y, with the border repeated above and below the raster.
template <typename T>
const T* NearestRow(const Raster<T>& raster, int y) {
  return raster.row(Clamp(y, 0, raster.height() - 1));
}

// BT.601 luma. Three equal channels give exactly that value.
Raster<float> ToGrey(const Image& image, Context& context);

// Filters both ways with the weights `side`, 1 - 2 `side` and `side`. The border is repeated.
Raster<float> Smooth(const Raster<float>& raster, float side, Context& context);
Image Smooth(const Image& image, float side, Context& context);

// The window reaches `radius` pixels each way, and borders are mirrored. Meant for small radii.
Raster<float> BoxFilter(const Raster<float>& raster, int radius, Context& context);

// Smooths with the weights 1 3 3 1 and keeps every other pixel. Odd sizes round up. The new pixel x
// lies at 2 x + 0.5 in the old raster.
Raster<float> Halve(const Raster<float>& raster, Context& context);
Image Halve(const Image& image, Context& context);

// Each new pixel is the mean under a tent that reaches to the centres of its neighbours. A mirror
// swaps left and right. Neither side may grow, and the mask is left out.
Image Shrink(const Image& image, int width, int height, bool mirrored, Context& context);

}  // namespace facet

#endif  // FACET_CORE_IMAGE_FILTERS_H_
