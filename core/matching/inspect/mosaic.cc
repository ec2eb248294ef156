#include "core/matching/inspect/mosaic.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <string>

#include "core/base/simd.h"

namespace facet {
namespace {

constexpr int kBlock = 12;            // Its side. Even, so that a constant curvature cancels.
constexpr int kBlocksAcross = 10;     // At most, along each side of the image.
constexpr double kSteady = 0.6;       // The lead of one phase, as a share of the pixels.
constexpr double kLeastShare = 0.25;  // Of the blocks.

// Green against the other colours makes a chequer. Red against blue makes stripes in both
// directions, whereas interlacing and a sensor's column noise make them in one.
//
// Each of the three is a filter whose sign alternates from pixel to pixel. A pixel has one vote,
// since thin wires give strong responses that alternate too, but only here and there.
bool ShowsMosaic(const Raster<float>& grey, int left, int top) {
  const auto sign = [](float value) { return Select(value > 0, 1, 0) - Select(value < 0, 1, 0); };
  const auto beat = [](int phase) { return 1 - 2 * (phase & 1); };
  int chequer = 0;
  int columns = 0;
  int rows = 0;
  for (int y = top; y < top + kBlock; ++y) {
    const std::array lines = {&grey(left, y - 1), &grey(left, y), &grey(left, y + 1)};
#pragma omp simd reduction(+ : chequer, columns, rows)
    for (int x = 0; x < kBlock; ++x) {
      const auto bend = [&](int i) {
        return 2 * lines[i][x] - (lines[i][x - 1] + lines[i][x + 1]);
      };
      const auto sum = [&](int i) { return 2 * lines[i][x] + (lines[i][x - 1] + lines[i][x + 1]); };
      chequer += beat(x + y) * sign(2 * bend(1) - (bend(0) + bend(2)));
      columns += beat(x) * sign(2 * bend(1) + (bend(0) + bend(2)));
      rows += beat(y) * sign(2 * sum(1) - (sum(0) + sum(2)));
    }
  }
  const auto steady = [](int votes) { return std::abs(votes) > kSteady * kBlock * kBlock; };
  return steady(chequer) || (steady(columns) && steady(rows));
}

bool IsMosaic(const Image& image) {
  const int across =
      std::min(kBlocksAcross, (std::min(image.width(), image.height()) - 2) / kBlock);
  if (across < 3) return false;
  int count = 0;
  for (int row = 0; row < across; ++row) {
    for (int column = 0; column < across; ++column) {
      count += ShowsMosaic(image.channels[0], 1 + (image.width() - 2) / across * column,
                           1 + (image.height() - 2) / across * row)
                   ? 1
                   : 0;
    }
  }
  return count > kLeastShare * across * across;
}

}  // namespace

void CheckMosaic(Problem problem, const Image& first, const Image& second,
                 std::vector<Warning>& warnings, Context& context) {
  bool in_first = false;
  bool in_second = false;
  context.SideBySide([&] { in_first = IsMosaic(first); }, [&] { in_second = IsMosaic(second); });
  if (!in_first && !in_second) return;
  const bool flow = problem == Problem::kFlow;
  const char* first_name = flow ? "`frame1`" : "`left`";
  const char* second_name = flow ? "`frame2`" : "`right`";
  warnings.push_back({"BAYER_PATTERN",
                      std::string(in_first ? first_name : second_name) +
                          " has a pattern that repeats every 2 pixels, as a raw Bayer frame does, "
                          "and it misleads the matching; demosaic both images first"});
}

}  // namespace facet
