#include "core/regions/enlarge.h"

#include <algorithm>
#include <cmath>

#include "core/base/scan.h"
#include "core/regions/partition.h"

namespace facet {
namespace {

constexpr float kFaintStep = 0.01F;  // With no more than this to go by, a boundary lies half-way.

// Of the pixels from `start` on, `stride` apart, how many belong to the first of two labels that
// are `gap` of them apart.
int CountBeforeEdge(const Raster<float>& image, ptrdiff_t start, ptrdiff_t stride, int gap) {
  int best = 1;
  float most = 0;
  for (int count = 1; gap > 1 && count <= gap; ++count, start += stride) {
    const float step = std::abs(image[start + stride] - image[start]);
    const float score = (step + kFaintStep) * (gap - std::abs(count - (gap + 1) / 2.F));
    best = score > most ? count : best;
    most = std::max(most, score);
  }
  return best;
}

void WidenRow(std::span<const int32_t> labels, const std::vector<int>& columns,
              const Raster<float>& image, int y, int32_t* out) {
  const ptrdiff_t row = ptrdiff_t{y} * image.width();
  int begin = 0;
  ForRuns(labels, [&](int32_t label, int /*first*/, int past) {
    const int last = columns[past - 1];
    const int end = past == std::ssize(labels)
                        ? image.width()
                        : last + CountBeforeEdge(image, row + last, 1, columns[past] - last);
    std::fill(out + begin, out + end, label);
    begin = end;
  });
}

}  // namespace

// First down the given columns, then along every row. Each pixel thus takes the label of one of
// the two at the ends of its stretch, and is joined to it.
Raster<int32_t> EnlargeLabels(const Raster<int32_t>& labels, const std::vector<int>& columns,
                              const std::vector<int>& rows, const Image& picture,
                              Context& context) {
  // Green shows nearly every edge, and the other colours would treble the reads.
  const Raster<float>& image = picture.channels[picture.channels.size() / 2];
  const int width = image.width();
  Raster<int32_t> enlarged(width, image.height());
  context.ForRanges(labels.height(), 8, [&](int top, int bottom) {
    std::vector<std::pair<int, int>>
        changes;  // A column, and the row from which it has the next label.
    std::vector<int32_t> line(labels.row(top), labels.row(top + 1));
    for (int j = top; j < bottom; ++j) {
      const bool last = j + 1 == labels.height();
      const int end = last ? image.height() : rows[j + 1];
      changes.clear();
      ForUnequal(labels.row(j), labels.row(last ? j : j + 1), labels.width(), [&](int i) {
        const ptrdiff_t start = ptrdiff_t{rows[j]} * width + columns[i];
        changes.emplace_back(i, rows[j] + CountBeforeEdge(image, start, width, end - rows[j]));
      });
      for (int y = j == 0 ? 0 : rows[j]; y < end; ++y) {
        WidenRow(line, columns, image, y, enlarged.row(y));
        for (const auto& [i, from] : changes) line[i] = labels(i, from <= y + 1 ? j + 1 : j);
      }
    }
  });
  return enlarged;
}

}  // namespace facet
