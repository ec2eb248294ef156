// Views of one moment show each point on the same row, and what moves between two moments leaves
// it. A motion along the rows passes for disparity, so there only the files' time stamps can tell.

#include <algorithm>
#include <cmath>
#include <map>
#include <tuple>

#include "client/cli/input/footage.h"
#include "core/geometry/rectify.h"
#include "core/image/filters.h"
#include "core/matching/inspect/inspect.h"
#include "facet/io.h"

namespace facet {
namespace {

constexpr int kMaxLag = 5;
constexpr int kFrames = 10;
constexpr int kLeastLead = 16;  // In corners. Less may be chance.
constexpr size_t kMaxPixels = 600'000;
constexpr float kOnRow = 0.25F;  // In pixels: as far as a true match strays.

using Frames = std::map<int64_t, WorkingFrame>;  // By number.
// How far each corner's match is off its row, by the left frame's number and the corner's place.
using Strays = std::map<std::tuple<int64_t, float, float>, float>;

Frames ReadFrames(Footage& video, View view, int64_t first, RawCalibration& calibration,
                  Context& context) {
  Frames frames;
  Raster<RawPosition> map;
  for (int64_t number = first; number < first + kFrames; ++number) {
    const auto picture = video.Read(number, [](const std::string& /*warning*/) {});
    if (!picture.ok() || !picture->has_value()) break;
    const absl::StatusOr<Image> image = DecodeImage(picture->value().bytes);
    if (!image.ok()) continue;
    Image grey = {{ToGrey(*image, context)}};
    if (map.empty() && !calibration.files.empty()) {
      calibration.hints.width = grey.width();
      calibration.hints.height = grey.height();
      const absl::StatusOr<Calibration> rig = ReadCalibration(calibration.files, calibration.hints);
      if (!rig.ok() || !rig->raw) break;
      map = RectificationMap(*rig, view, grey.width(), grey.height(), context);
    }
    if (!map.empty()) grey = {Remap(grey, map, context).channels};
    while (grey.channels[0].size() > kMaxPixels) grey = Halve(grey, context);
    frames.emplace(number, std::move(grey));
  }
  return frames;
}

Strays StraysAt(int lag, const Frames& lefts, const Frames& rights, Context& context) {
  Strays strays;
  std::vector<Probe> all;
  for (const auto& [number, left] : lefts) {
    const auto right = rights.find(number + lag);
    if (right == rights.end() || right->second.width() != left.width() ||
        right->second.height() != left.height()) {
      continue;
    }
    const Survey survey = SurveyPair(Problem::kDisparity, left, right->second, 1, context);
    for (const Probe& probe : survey.matched) strays[{number, probe.x, probe.y}] = probe.dy;
    all.insert(all.end(), survey.matched.begin(), survey.matched.end());
  }
  if (all.empty()) return strays;
  // An offset that all frames share is the rig's.
  const float offset = Quantile(all, 0.5, [](const Probe& probe) { return probe.dy; });
  for (auto& [corner, stray] : strays) stray = std::abs(stray - offset);
  return strays;
}

// How many more corners `ours` brings onto their rows than it takes off them. It is 0 unless they
// are far more, and most end there, as they do not in views that are badly rectified.
int Lead(const Strays& ours, const Strays& theirs) {
  int wins = 0;
  int losses = 0;
  size_t on_row = 0;
  for (const auto& [corner, stray] : ours) {
    on_row += stray < 2 * kOnRow ? 1 : 0;
    const auto other = theirs.find(corner);
    if (other == theirs.end()) continue;
    wins += other->second > 2 * stray + kOnRow ? 1 : 0;
    losses += stray > 2 * other->second + kOnRow ? 1 : 0;
  }
  return wins > 3 * losses && 2 * on_row > ours.size() ? wins - losses : 0;
}

// Stamps that are no whole number of frames apart, or far apart, are of two clocks.
int LagByStamps(const Footage::Facts& left, const Footage::Facts& right) {
  if (!left.start || !right.start || !left.rate || left.format != right.format) return 0;
  const double frames = (*left.start - *right.start) * *left.rate;
  const double whole = std::round(frames);
  return std::abs(whole) <= kMaxLag && std::abs(frames - whole) < 0.1 ? static_cast<int>(whole) : 0;
}

}  // namespace

int FindLag(Footage& left, Footage& right, int64_t start, RawCalibration calibration) {
  Context context({.threads = 1});
  const int64_t first = std::max<int64_t>(start - kFrames / 2, 0);
  const Frames lefts = ReadFrames(left, View::kLeft, first, calibration, context);
  const Frames rights = ReadFrames(right, View::kRight, first, calibration, context);
  int best = LagByStamps(left.facts(), right.facts());
  const Strays presumed = StraysAt(best, lefts, rights, context);
  const auto off_row = [](const auto& corner) { return corner.second > kOnRow; };
  if (std::ranges::count_if(presumed, off_row) < kLeastLead) return best;
  Strays closest = presumed;
  for (int lag = -kMaxLag; lag <= kMaxLag; ++lag) {
    Strays strays = StraysAt(lag, lefts, rights, context);
    // Of two lags that both beat the presumed one, the nearer to the truth beats the other.
    if (Lead(strays, presumed) < kLeastLead || Lead(strays, closest) == 0) continue;
    closest = std::move(strays);
    best = lag;
  }
  return best;
}

}  // namespace facet
