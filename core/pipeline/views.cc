#include "core/pipeline/views.h"

#include <algorithm>
#include <utility>

#include "core/image/gaps.h"
#include "core/image/grey.h"
#include "core/image/stretch.h"

namespace facet {

Views::Views(Problem problem, const Image& first, const Image& second, Context& context)
    : first_{&first}, second_{&second} {
  for (View* view : {&first_, &second_}) {
    const Image& given = *view->given;
    if (given.channels.size() > std::min(first.channels.size(), second.channels.size()))
      view->changed = {{ToGrey(given, context)}, given.bit_depth, given.mask};
    if (!given.mask.empty()) PaintOverMask(view->edit(), context);
    if (problem != Problem::kDisparity) continue;
    if (Raster<uint8_t> inside = FindBlackBorder(view->get()); !inside.empty()) {
      view->edit().mask = Intersect(std::move(inside), given.mask, context);
      PaintOverMask(view->edit(), context);
    }
  }
  if (const std::optional<Band> band = BandToStretch(first_.get(), second_.get(), context)) {
    for (View* view : {&first_, &second_})
      view->changed = Stretch(std::move(view->edit()), *band, context);
  }
}

}  // namespace facet
