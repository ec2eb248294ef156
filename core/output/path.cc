#include "core/output/path.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "core/base/eigen.h"
#include "core/scene/stereo/relief.h"

namespace facet {
namespace {

using Pose = Eigen::Matrix<double, 3, 4, Eigen::RowMajor>;

constexpr double kSureMotion = 0.5;
constexpr size_t kMostPoints = 512;  // Of a trail.
constexpr size_t kMostTracks = 1000;
constexpr double kSide = 800;  // Of the picture, and the room around the drawing.
constexpr double kMargin = 50;

// From metres to the page.
class Page {
 public:
  void Cover(Point point) {
    low_ = {std::min(low_.x, point.x), std::min(low_.y, point.y)};
    high_ = {std::max(high_.x, point.x), std::max(high_.y, point.y)};
  }
  double span() const { return std::max(high_.x - low_.x, high_.y - low_.y); }
  double scale() const { return (kSide - 2 * kMargin) / span(); }
  Point At(Point point) const {
    return {kSide / 2 + scale() * (point.x - (low_.x + high_.x) / 2),
            kSide / 2 - scale() * (point.y - (low_.y + high_.y) / 2)};
  }

  std::string Dot(Point point, const std::string& color) const {
    return absl::StrFormat("<circle cx=\"%.1f\" cy=\"%.1f\" r=\"4\" fill=\"%s\"/>\n", At(point).x,
                           At(point).y, color);
  }

  // It ends in a dot and a label.
  std::string Line(const std::vector<Point>& points, const std::string& color,
                   const std::string& label) const {
    std::string corners;
    for (const Point point : points)
      absl::StrAppendFormat(&corners, " %.1f,%.1f", At(point).x, At(point).y);
    return absl::StrFormat(
        "<polyline points=\"%s\" fill=\"none\" stroke=\"%s\" stroke-width=\"2.5\"/>\n%s<text "
        "x=\"%.1f\" y=\"%.1f\">%s</text>\n",
        corners, color, Dot(points.back(), color), At(points.back()).x + 8, At(points.back()).y + 5,
        label);
  }

  // Of a power of ten metres.
  std::string ScaleBar() const {
    double metres = 0.1;
    while (20 * metres <= std::min(span(), 1e9)) metres *= 10;
    return absl::StrFormat(
        "<path d=\"M20 %g h%.1f\" stroke=\"#000\" stroke-width=\"2\"/><text x=\"20\" y=\"%g\">%g "
        "m</text>\n",
        kSide - 15, metres * scale(), kSide - 22, metres);
  }

 private:
  Point low_ = {-0.5, -0.5};
  Point high_ = {0.5, 0.5};
};

}  // namespace

std::array<double, 3> DownOf(const Result& step) {
  if (step.ground && step.ground->plane) return step.ground->plane->normal;
  const auto [x, y, z] = step.summary.options.up.value_or(std::array{0., -1., 0.});
  return {-x, -y, -z};
}

std::string TrackRows(size_t step, const std::vector<Object>& objects) {
  std::string rows;
  for (const Object& object : objects) {
    if (!object.track_id) continue;
    const Box& box = object.box;
    absl::StrAppendFormat(&rows, "%d,%d,%d,%d,%d,%d,%.3f,-1,-1,-1\n", step + 1, *object.track_id,
                          box.x + 1, box.y + 1, box.width, box.height, object.confidence);
  }
  return rows;
}

void Path::Trail::Add(Point point) {
  if (steps > 0 && (steps - 1) % stride != 0) points.pop_back();
  points.push_back(point);
  ++steps;
  if (points.size() <= kMostPoints) return;
  for (size_t i = 0; 2 * i < points.size(); ++i) points[i] = points[2 * i];
  points.resize((points.size() + 1) / 2);
  stride *= 2;
}

std::string Path::Add(const Result& step) {
  if (camera_.steps == 0) down_ = DownOf(step);
  const LevelAxes level(Vector3(down_.data()));
  auto pose = Pose::Map(pose_.data());
  const CameraMotion motion = step.camera_motion.value_or(CameraMotion());
  time_ = step.time.value_or(static_cast<double>(camera_.steps));
  sure_ = camera_.steps == 0 || motion.confidence >= kSureMotion;
  if (motion.rotation && motion.translation) {
    pose.col(3) += pose.leftCols<3>() * Eigen::Vector3d::Map(motion.translation->data());
    pose.leftCols<3>() *=
        Eigen::Matrix<double, 3, 3, Eigen::RowMajor>::Map(motion.rotation->data());
  }
  const auto from_above = [&](const std::array<double, 3>& point) {
    const Eigen::Vector3d first = pose * Eigen::Vector3d::Map(point.data()).homogeneous();
    return Point{first.dot(level.right), first.dot(level.ahead)};
  };
  const Vector3 ahead = pose.leftCols<3>() * LevelAxes(Vector3(DownOf(step).data())).ahead;
  stance_ = {from_above({}), std::atan2(-ahead.dot(level.right), ahead.dot(level.ahead))};
  camera_.Add(stance_.foot);
  for (const Object& object : step.objects) {
    if (!object.track_id || !object.center) continue;
    Track& track = tracks_[*object.track_id];
    track.trail.Add(from_above(*object.center));
    track.last_step = camera_.steps;
    track.color = ObjectColor(object);
    track.moves += object.moving == true ? 1 : 0;
  }
  // What stood still goes before what moved, and of each the one that was seen longest ago.
  const auto worth = [](const auto& entry) {
    return std::pair(entry.second.moves > 1, entry.second.last_step);
  };
  while (tracks_.size() > kMostTracks) tracks_.erase(std::ranges::min_element(tracks_, {}, worth));
  const auto digits = [](std::string* out, double x) { absl::StrAppendFormat(out, "%.9e", x); };
  return absl::StrJoin(pose_, " ", digits) + "\n";
}

std::string Path::TumLine() const {
  if (!sure_) return "";
  const auto pose = Pose::Map(pose_.data());
  Eigen::Quaterniond turn(pose.leftCols<3>());
  turn.coeffs() /= std::copysign(turn.norm(), turn.w());
  return absl::StrFormat("%.9f %.9f %.9f %.9f %.9f %.9f %.9f %.9f\n", time_, pose(0, 3), pose(1, 3),
                         pose(2, 3), turn.x(), turn.y(), turn.z(), turn.w());
}

std::string Path::Svg() const {
  // What is far is placed badly, and would shrink all else.
  constexpr double kFarthest = 50;
  Page page;
  for (const Point point : camera_.points) page.Cover(point);
  const Page travelled = page;
  std::vector<const std::pair<const int64_t, Track>*> shown;
  for (const auto& entry : tracks_) {
    const Point end = travelled.At(entry.second.trail.points.back());
    if (std::max(std::abs(end.x - kSide / 2), std::abs(end.y - kSide / 2)) >
        kSide / 2 + kFarthest * travelled.scale())
      continue;
    shown.push_back(&entry);
    page.Cover(entry.second.trail.points.back());
  }

  std::string svg = absl::StrFormat(
      "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 %g %g\" font-family=\"sans-serif\" "
      "font-size=\"14\">\n"
      "<title>The camera's path and the tracks, from above</title>\n<rect width=\"100%%\" "
      "height=\"100%%\" fill=\"#fff\"/>\n",
      kSide, kSide);
  for (const auto* entry : shown) {
    const auto& [trail, color, last_step, moves] = entry->second;
    svg += IsMover(moves, trail.steps)
               ? page.Line(trail.points,
                           absl::StrFormat("#%02x%02x%02x", color.red, color.green, color.blue),
                           std::to_string(entry->first))
               : page.Dot(trail.points.back(), "#aaa");
  }
  if (!camera_.points.empty()) svg += page.Line(camera_.points, "#000", "camera");
  return svg + page.ScaleBar() + "</svg>\n";
}

}  // namespace facet
