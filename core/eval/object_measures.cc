#include "core/eval/object_measures.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <sstream>
#include <string>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "core/base/status.h"
#include "core/eval/comparison.h"

namespace facet {
namespace {

double BoxIou(const LabelledObstacle& a, const Box& b) {
  const auto shared = [](double low, double high, double start, double length) {
    return std::max(0.0, std::min(high, start + length) - std::max(low, start));
  };
  const double both =
      shared(a.left, a.right, b.x, b.width) * shared(a.top, a.bottom, b.y, b.height);
  return both / ((a.right - a.left) * (a.bottom - a.top) + 1.0 * b.width * b.height - both);
}

}  // namespace

double ClipOverlap::Step::Iou(const Cover& cover) const {
  return cover.inside / std::max(1.0, moving + cover.outside);
}

absl::Status ClipOverlap::Add(const Result& step, const Raster<float>& mask) {
  FACET_RETURN_IF_ERROR(CheckSameSize("FIELD_SIZE_MISMATCH", "`labels`", SizeOf(step.labels),
                                      "`mask`", SizeOf(mask)));
  Step& counts = steps_.emplace_back();
  std::vector<Cover> regions(step.regions.size());
  for (size_t pixel = 0; pixel < mask.size(); ++pixel) {
    const double inside = mask[pixel] == 1 ? 1 : 0;
    counts.moving += inside;
    if (step.labels[pixel] == kMaskedLabel) continue;
    regions[step.labels[pixel]].inside += inside;
    regions[step.labels[pixel]].outside += std::abs(mask[pixel] - 0.5F) < 0.01F ? 0 : 1 - inside;
  }
  for (const Object& object : step.objects) {
    const auto add_to = [&](Cover& cover) {
      for (const int region : object.regions) {
        cover.inside += regions[region].inside;
        cover.outside += regions[region].outside;
      }
    };
    add_to(counts.objects);
    if (object.track_id) add_to(counts.tracks[*object.track_id]);
  }
  return absl::OkStatus();
}

double ClipOverlap::OfAllObjects() const {
  double sum = 0;
  for (const Step& step : steps_) sum += step.Iou(step.objects);
  return sum / static_cast<double>(steps_.size());
}

double ClipOverlap::OfOneTrack() const {
  struct Total {
    double inside = 0;
    double iou = 0;
  };
  std::map<int64_t, Total> totals;
  Total best;
  for (const Step& step : steps_) {
    for (const auto& [track, cover] : step.tracks) {
      Total& total = totals[track];
      total.inside += cover.inside;
      total.iou += step.Iou(cover);
      if (total.inside > best.inside) best = total;
    }
  }
  return best.iou / static_cast<double>(steps_.size());
}

absl::StatusOr<std::vector<LabelledObstacle>> ParseObstacles(std::string_view labels) {
  constexpr double kMostCutOff = 0.3;  // The share that lies outside the image.
  constexpr double kPartlyHidden = 1;  // KITTI's grade; 2 is largely hidden.
  constexpr double kFarthest = 35;
  std::vector<LabelledObstacle> obstacles;
  for (const auto line : absl::StrSplit(std::string(labels), '\n', absl::SkipWhitespace())) {
    std::istringstream words{std::string(line)};
    std::string kind;
    std::array<double, 14> numbers = {};
    words >> kind;
    for (double& number : numbers) words >> number;
    if (!words) {
      return absl::InvalidArgumentError(
          absl::StrCat("a KITTI label is a kind and 14 numbers, unlike: ", line));
    }
    const auto [cut, hidden, bearing, left, top, right, bottom, height, width, length, x, y, z,
                turn] = numbers;
    if (kind == "DontCare" || cut > kMostCutOff || hidden > kPartlyHidden || z > kFarthest)
      continue;
    const double depth = std::abs(std::sin(turn)) * length + std::abs(std::cos(turn)) * width;
    obstacles.push_back({left, top, right, bottom, z - depth / 2});
  }
  return obstacles;
}

const Object* MatchOf(const LabelledObstacle& obstacle, std::span<const Object> objects) {
  const auto iou = [&](const Object& object) { return BoxIou(obstacle, object.box); };
  const auto best = std::ranges::max_element(objects, {}, iou);
  return best != objects.end() && iou(*best) >= 0.5 ? &*best : nullptr;
}

}  // namespace facet
