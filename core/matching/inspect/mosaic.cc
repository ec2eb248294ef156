#include "core/matching/inspect/mosaic.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <string>

namespace facet {
namespace {

constexpr int kBlock = 12;            // Its side. Even, so that a constant curvature cancels.
constexpr int kBlocksAcross = 10;     // At most, along each side of the image.
constexpr double kSteady = 0.6;       // The lead of one phase, as a share of the pixels.
constexpr double kLeastShare = 0.25;  // Of the blocks.

// Whether a filter's sign alternates from pixel to pixel. Each has one vote, since thin wires give
// strong responses that alternate too, but only here and there.
struct Beat {
  void Add(int phase, float response) {
    if (response != 0) votes += (response > 0) == (phase % 2 == 0) ? 1 : -1;
  }
  bool IsSteady() const { return std::abs(votes) > kSteady * kBlock * kBlock; }

  int votes = 0;
};

// Green against the other colours makes a chequer. Red against blue makes stripes in both
// directions, whereas interlacing and a sensor's column noise make them in one.
bool ShowsMosaic(const Raster<float>& grey, int left, int top) {
  Beat chequer;
  Beat columns;
  Beat rows;
  for (int y = top; y < top + kBlock; ++y) {
    for (int x = left; x < left + kBlock; ++x) {
      std::array<float, 3> bend;
      std::array<float, 3> sum;
      for (int i = 0; i < 3; ++i) {
        const float* at = &grey(x, y + i - 1);
        bend[i] = 2 * at[0] - (at[-1] + at[1]);
        sum[i] = 2 * at[0] + (at[-1] + at[1]);
      }
      chequer.Add(x + y, 2 * bend[1] - (bend[0] + bend[2]));
      columns.Add(x, 2 * bend[1] + (bend[0] + bend[2]));
      rows.Add(y, 2 * sum[1] - (sum[0] + sum[2]));
    }
  }
  return chequer.IsSteady() || (columns.IsSteady() && rows.IsSteady());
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
