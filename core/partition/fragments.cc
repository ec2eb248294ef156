#include "core/partition/moves.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numeric>
#include <span>
#include <vector>

#include "core/base/scan.h"
#include "core/base/simd.h"
#include "core/image/filters.h"
#include "core/regions/pieces.h"
#include "facet/raster.h"

namespace facet {
namespace {

constexpr int kCell = 16;  // No fragment crosses a grid of this spacing.
constexpr int kSpeckArea = 6;

// Noise breaks into single pixels, and each fragment costs hundreds of bytes later on. Gives all
// the specks of a cell one label, and returns how many labels are left.
int PoolSpecks(int width, int count, std::span<int32_t> labels) {
  std::vector<int> areas(count);
  for (const int32_t label : labels) ++areas[label];
  std::vector<int32_t> renamed(count + width / kCell + 2, -1);
  int used = 0;
  for (size_t i = 0; i < labels.size(); ++i) {
    const int cell = static_cast<int>(i % width) / kCell;
    int32_t& name = renamed[areas[labels[i]] < kSpeckArea ? count + cell : labels[i]];
    if (name < 0) name = used++;
    labels[i] = name;
  }
  return used;
}

// Labels one row of cells from 0, and returns how many labels it used.
int LabelBand(const Misfit& misfit, int top, int bottom, Raster<int32_t>& labels,
              Context& context) {
  const int width = labels.width();
  const Matches& matches = misfit.matches();
  // No fragment holds both matches and guesses. Steps up to the limit are the matches' own noise.
  const auto joins = [&](int y, int dx, int dy) {
    return [dx, back = dy * width + dx, limit = 1.6F * misfit.penalty().knee,
            u = matches.field[0].row(y), v = matches.field.components.back().row(y),
            trust = matches.trust.row(y)](int x) {
      const float step = Max(std::abs(u[x] - u[x - back]), std::abs(v[x] - v[x - back]));
      const int apart =
          (Min<int>(trust[x], 1) ^ Min<int>(trust[x - back], 1)) | ((x ^ (x - dx)) & kCell);
      return Select(step <= limit, apart, 1) == 0;
    };
  };
  const Pieces pieces(width, top, bottom, joins, context);
  for (int y = top; y < bottom; ++y) {
    pieces.ForRuns(y, [row = labels.row(y)](int32_t piece, int begin, int end) {
      std::fill(row + begin, row + end, piece);
    });
  }
  const std::span<int32_t> band(labels.row(top), labels.row(bottom));
  const bool noisy = pieces.size() > std::ssize(band) / kSpeckArea;
  return noisy ? PoolSpecks(width, pieces.size(), band) : pieces.size();
}

}  // namespace

Partition FirstFragments(const Misfit& misfit, Context& context) {
  const Field& field = misfit.matches().field;
  Partition fragments = {.components = field.component_count(),
                         .labels = {field.width(), field.height()}};
  std::vector<int32_t> first_label((field.height() + kCell - 1) / kCell + 1);
  context.ForRanges(field.height(), kCell, [&](int top, int bottom) {
    first_label[top / kCell + 1] = LabelBand(misfit, top, bottom, fragments.labels, context);
  });
  std::partial_sum(first_label.begin(), first_label.end(), first_label.begin());
  context.ForRows(field, [&](int y) {
    VectorFor(0, field.width(),
              [first = first_label[y / kCell], row = fragments.labels.row(y)](int x) {
                row[x] += first;
              });
  });
  fragments.models.resize(first_label.back());
  return fragments;
}

}  // namespace facet
