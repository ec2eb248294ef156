#include "core/image/fill_holes.h"

#include <algorithm>
#include <cstdint>
#include <functional>
#include <vector>

#include "core/base/scan.h"
#include "core/base/simd.h"
#include "core/image/displacement.h"

namespace facet {
namespace {

// Calls copy(from, to) for each unknown item. Returns false if none is known.
template <typename Known, typename PreferBefore, typename Copy>
bool FillLine(int count, Known known, PreferBefore prefer_before, Copy copy) {
  bool any = true;
  int end = 0;
  ForWhere(count, std::not_fn(known), [&](int begin) {
    if (begin < end) return;
    end = begin + 1;
    while (end < count && !known(end)) ++end;
    any = begin > 0 || end < count;
    for (int i = begin; any && i < end; ++i) {
      const bool before = end == count || (begin > 0 && prefer_before(begin - 1, i, end));
      copy(before ? begin - 1 : end, i);
    }
  });
  return any;
}

bool BeforeIsNearer(int before, int i, int after) { return i - before <= after - i; }

}  // namespace

Field FillHoles(Field field, Context& context) {
  const int width = field.width();
  std::vector<uint8_t> filled(field.height());
  context.ForRows(field, [&](int y) {
    float* u = field[0].row(y);
    float* v = field.components.back().row(y);
    filled[y] = Vectorized([=] {
      return FillLine(
          width, [=](int x) { return 0 * u[x] + 0 * v[x] == 0; },  // Both are finite.
          [=](int before, int x, int after) {
            return u != v ? BeforeIsNearer(before, x, after) : u[before] <= u[after];
          },
          [=](int from, int to) {
            u[to] = u[from];
            v[to] = v[from];
          });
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
