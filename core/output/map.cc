#include "core/output/map.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include "absl/strings/str_format.h"
#include "core/scene/stereo/relief.h"

namespace facet {
namespace {

using Eigen::Vector2d;

// As Nav2's own map saver has them.
constexpr uint8_t kOccupied = 0;
constexpr uint8_t kUnknown = 205;
constexpr uint8_t kFree = 254;

constexpr double kLeastDisparity = 8;  // In pixels. What is farther is placed too badly.
constexpr double kRangeError = 0.5;    // Likewise: how far a ray may end before its object.
constexpr double kFarthest = 100;      // In metres.
constexpr double kDeepest = 5;         // Likewise: how much of a thing counts behind its face.
constexpr float kMostEvidence = 4;     // So that a few steps undo what is no longer there.
constexpr int kLongestSide = 8192;     // A larger map gets larger cells.

// An object's box from above, in a step's level frame.
struct Footprint {
  double DistanceTo(const Vector2d& point) const {
    return ((unturn * (point - center)).cwiseAbs() - half).cwiseMax(0).norm();
  }

  const Object* object;
  Vector2d center;
  Vector2d half;
  Eigen::Matrix2d unturn;
};

// One step's free space, with x ahead and y to the left.
class Sweep {
 public:
  struct Sighting {
    float evidence = 0;
    int64_t track = 0;
  };

  explicit Sweep(const Result& step) : space_(*step.free_space), ends_(space_.ranges.size()) {
    const LevelAxes axes(Vector3(DownOf(step).data()));
    std::vector<Footprint> boxes;
    for (const Object& object : step.objects) {
      if (!object.center || !object.size) continue;
      const Vector3 center(object.center->data());
      boxes.push_back({&object,
                       {center.dot(axes.ahead), -center.dot(axes.right)},
                       {(*object.size)[2] / 2, (*object.size)[0] / 2},
                       Eigen::Rotation2Dd(-object.yaw.value_or(0)).matrix()});
    }
    for (size_t ray = 0; ray < ends_.size() && !boxes.empty(); ++ray) {
      const double range = space_.ranges[ray];
      // Of several boxes that hold the end, the smallest says most.
      const auto misfit = [end = PointOn(ray, range)](const Footprint& box) {
        return std::pair(box.DistanceTo(end), box.half.prod());
      };
      const Footprint& best = *std::ranges::min_element(boxes, {}, misfit);
      const double error = kRangeError * range / (step.camera->fx * step.camera->baseline);
      if (space_.ends[ray] == FreeSpace::End::kObstacle &&
          misfit(best).first < range * (0.05 + error))
        ends_[ray] = best;
    }
  }

  Vector2d PointOn(size_t ray, double range) const {
    const double angle = space_.angle_min + static_cast<double>(ray) * space_.angle_increment;
    return range * Vector2d(std::cos(angle), std::sin(angle));
  }

  // Several rays cross a near cell. It is free if all pass, and occupied if any ends in it.
  Sighting At(const Vector2d& point, double side) const {
    const double range = point.norm();
    const double slack = side * std::sqrt(0.5);  // From the cell's middle to its corner.
    const double middle =
        (std::atan2(point.y(), point.x()) - space_.angle_min) / space_.angle_increment;
    if (range < slack || !(middle > -0.5 && middle < static_cast<double>(ends_.size()) - 0.5))
      return {};
    const double spread = side / 2 / range / space_.angle_increment;
    const auto last = std::min<size_t>(std::llround(middle + spread), ends_.size() - 1);
    Sighting seen = {range >= space_.near ? -1.F : 0.F};
    for (size_t ray = std::llround(std::max(middle - spread, 0.)); ray <= last; ++ray) {
      const double beyond = range - space_.ranges[ray];
      if (beyond < -slack) continue;
      const std::optional<Footprint>& box = ends_[ray];
      const bool marks = space_.ends[ray] != FreeSpace::End::kUnknown && space_.ranges[ray] > 0 &&
                         !(box && box->object->moving == true);
      // The rest of a thing is hidden. It counts until anything else is seen there.
      const bool hidden = box && box->object->wall != true && beyond < kDeepest &&
                          (box->DistanceTo(point) == 0 || range < box->object->distance);
      const float evidence = !marks ? 0 : beyond < 2 * slack ? 2 : hidden ? 0.1F : 0;
      if (evidence > seen.evidence) seen = {evidence, box ? box->object->track_id.value_or(0) : 0};
    }
    return seen;
  }

 private:
  const FreeSpace& space_;
  std::vector<std::optional<Footprint>> ends_;  // For each ray, the object that ends it.
};

}  // namespace

void OccupancyMap::Add(const Result& step, const Path& path) {
  if (!step.free_space || !step.camera || !path.sure()) return;
  if (tiles_.empty()) resolution_ = step.camera->baseline < 0.25 ? 0.05 : 0.1;
  for (const Object& object : step.objects) {
    if (!object.track_id || !object.moving) continue;
    ++tracks_[*object.track_id].steps;
    tracks_[*object.track_id].moves += *object.moving ? 1 : 0;
  }
  const double reach =
      std::min(step.camera->fx * step.camera->baseline / kLeastDisparity, kFarthest);
  const Sweep sweep(step);
  const Vector2d foot(path.stance().foot.y, -path.stance().foot.x);
  const Eigen::Matrix2d turn = Eigen::Rotation2Dd(path.stance().heading).matrix();
  Eigen::AlignedBox2d bounds(foot);
  for (size_t ray = 0; const double range : step.free_space->ranges)
    bounds.extend(foot + turn * sweep.PointOn(ray++, std::min(range + kDeepest, reach)));
  const Eigen::Array2i low = (bounds.min() / resolution_).array().floor().cast<int>();
  const Eigen::Array2i high = (bounds.max() / resolution_).array().ceil().cast<int>();
  for (int y = low.y(); y < high.y(); ++y) {
    for (int x = low.x(); x < high.x(); ++x) {
      const Vector2d point = turn.transpose() * (resolution_ * Vector2d(x + 0.5, y + 0.5) - foot);
      const double share = point.squaredNorm() / (reach * reach);
      const auto [evidence, track] = share <= 1 ? sweep.At(point, resolution_) : Sweep::Sighting();
      if (evidence == 0) continue;
      Cell& cell = tiles_[{x >> kTileBits, y >> kTileBits}]
                         [(y & (kTileSide - 1)) * kTileSide + (x & (kTileSide - 1))];
      // The error of a range grows with its square, so a near view overrules far ones.
      const auto trust = static_cast<float>(std::min(1.0, 1 / (16 * share)));
      cell.evidence = std::clamp(cell.evidence + trust * evidence, -kMostEvidence, kMostEvidence);
      cell.seen_free |= evidence < 0;
      if (evidence > 0) cell.track = static_cast<int32_t>(track);
    }
  }
}

uint8_t OccupancyMap::ShadeOf(const Cell& cell) const {
  // A mover is known as one only after some steps, in which it has left marks.
  const auto track = tracks_.find(cell.track);
  const bool left = track != tracks_.end() && IsMover(track->second.moves, track->second.steps);
  return cell.evidence > 0 && !left ? kOccupied : cell.seen_free ? kFree : kUnknown;
}

OccupancyMap::Files OccupancyMap::Encode() const {
  Eigen::AlignedBox2i bounds(Eigen::Vector2i(-1, -1), Eigen::Vector2i(0, 0));  // In tiles.
  for (const auto& [at, cells] : tiles_) bounds.extend(Eigen::Vector2i(at[0], at[1]));
  const Eigen::Array2i span = (bounds.sizes().array() + 1) * kTileSide;
  const int merge = (span.maxCoeff() + kLongestSide - 1) / kLongestSide;
  const Eigen::Array2i size = (span + merge - 1) / merge;
  Raster<uint8_t> image(size.x(), size.y(), kUnknown);
  for (const auto& [at, cells] : tiles_) {
    for (int i = 0; i < std::ssize(cells); ++i) {
      const int x = (at[0] - bounds.min().x()) * kTileSide + i % kTileSide;
      const int y = (at[1] - bounds.min().y()) * kTileSide + i / kTileSide;
      uint8_t& pixel = image(x / merge, size.y() - 1 - y / merge);
      if (const uint8_t shade = ShadeOf(cells[i]); pixel != kOccupied && shade != kUnknown)
        pixel = shade;
    }
  }
  const Vector2d origin = bounds.min().cast<double>() * kTileSide * resolution_;
  // The usual free_thresh of 0.25 would read the unknown's 205 as free.
  return {absl::StrFormat("P5\n%d %d\n255\n", size.x(), size.y()) +
              std::string(image.values().begin(), image.values().end()),
          absl::StrFormat("image: %s\nmode: trinary\nresolution: %.2f\norigin: [%.2f, %.2f, 0.0]\n"
                          "negate: 0\noccupied_thresh: 0.65\nfree_thresh: 0.196\n",
                          kMapImageFile, merge * resolution_, origin.x(), origin.y())};
}

}  // namespace facet
