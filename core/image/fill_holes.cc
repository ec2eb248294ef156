#include "core/image/fill_holes.h"

#include <algorithm>
#include <cstdint>
#include <vector>

#include "core/image/displacement.h"

namespace facet {
namespace {

// Calls copy(from, to) for each unknown item. Returns false if none is known.
template <typename Known, typename PreferBefore, typename Copy>
bool FillLine(int count, Known known, PreferBefore prefer_before, Copy copy) {
  for (int begin = 0; begin < count; ++begin) {
    if (known(begin)) continue;
    int end = begin + 1;
    while (end < count && !known(end)) ++end;
    if (begin == 0 && end == count) return false;
    for (int i = begin; i < end; ++i) {
      const bool before = end == count || (begin > 0 && prefer_before(begin - 1, i, end));
      copy(before ? begin - 1 : end, i);
    }
    begin = end;
  }
  return true;
}

bool BeforeIsNearer(int before, int i, int after) { return i - before <= after - i; }

}  // namespace

Field FillHoles(Field field, Context& context) {
  const int width = field.width();
  std::vector<uint8_t> filled(field.height());
  context.ForRows(field, [&](int y) {
    const float* u = field[0].row(y);
    const bool flow = field.component_count() == 2;
    filled[y] = FillLine(
        width, [&](int x) { return IsKnown(field, static_cast<size_t>(y) * width + x); },
        [&](int before, int x, int after) {
          return flow ? BeforeIsNearer(before, x, after) : u[before] <= u[after];
        },
        [&](int from, int to) {
          for (Raster<float>& c : field.components) c(to, y) = c(from, y);
        });
  });
  const bool any = FillLine(
      field.height(), [&](int y) { return filled[y] != 0; }, BeforeIsNearer,
      [&](int from, int to) {
        for (Raster<float>& c : field.components) std::copy_n(c.row(from), width, c.row(to));
      });
  if (!any) {
    for (Raster<float>& c : field.components) std::ranges::fill(c.values(), 0.F);
  }
  return field;
}

}  // namespace facet
