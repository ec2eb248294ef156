// Sweeps in scan order, on many threads.

#ifndef FACET_CORE_MATCHING_FLOW_BANDS_H_
#define FACET_CORE_MATCHING_FLOW_BANDS_H_

#include <algorithm>

#include "core/base/context.h"

namespace facet {

// Calls body(top, bottom) for bands that cover `rows` rows. A body keeps to its band. The borders
// move by half a band from one round to the next, so what a sweep carries crosses them later.
template <typename Body>
void ForBands(int rows, int band_rows, int round, Context& context, Body body) {
  const int shift = round % 2 * (band_rows / 2);
  context.ForRanges(rows + shift, band_rows, [&](int begin, int end) {
    if (end > shift) body(std::max(0, begin - shift), end - shift);
  });
}

}  // namespace facet

#endif  // FACET_CORE_MATCHING_FLOW_BANDS_H_
