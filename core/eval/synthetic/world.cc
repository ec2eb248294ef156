#include "core/eval/synthetic/world.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/base/eigen.h"

namespace facet {
namespace {

using Eigen::AngleAxisd;
using Eigen::Isometry3d;
using Eigen::Translation3d;
using Eigen::Vector3d;

// Each has a row and a column of its own, so they also filter a surface that is seen at a slant.
constexpr std::array<Point, 4> kSamples = {
    {{-0.125, -0.375}, {0.375, -0.125}, {0.125, 0.375}, {-0.375, 0.125}}};
// How many times as long as wide a pixel may be on a surface before the texture has to be coarser.
constexpr double kLongestPixel = 3;
constexpr int kTile = 16;  // The side of the squares of pixels that list what may show in them.

Isometry3d CameraToWorld(const CameraPose& pose) {
  return Translation3d(pose.position.x, -pose.height, pose.position.z) *
         (AngleAxisd(-pose.yaw, Vector3d::UnitY()) * AngleAxisd(-pose.pitch, Vector3d::UnitX()) *
          AngleAxisd(pose.roll, Vector3d::UnitZ()));
}

Isometry3d BoxToWorld(const World& world, const WorldBox& box, int frame) {
  const Spot way = box.travel(frame);
  Isometry3d placed = Translation3d(box.position.x + way.x, -box.lift, box.position.z + way.z) *
                      AngleAxisd(-box.yaw, Vector3d::UnitY()) *
                      AngleAxisd(box.pitch, Vector3d::UnitX()) *
                      Translation3d(0, -box.size[1] / 2, 0);
  if (!box.fixed) return placed;
  return CameraToWorld(world.pose(frame)) * CameraToWorld(world.pose(0)).inverse() * placed;
}

// A box, or the room that the ground and the backdrop make. It is centred in its own coordinates.
struct Cuboid {
  Isometry3d from_camera;
  Vector3d half_size;
};

// Where a ray meets a cuboid.
struct Hit {
  int cuboid = 0;
  double depth = 0;
  Eigen::Index axis = 0;  // That of the face's normal.
  Vector3d ray;           // For a depth of 1. This and the point are in the cuboid's coordinates.
  Vector3d point;
};

// The world as one camera sees it in one frame, or as its mirror image under the ground does.
class Shot {
 public:
  Shot(const World& world, int frame, View view, bool mirrored = false)
      : world_(&world),
        center_column_(CenterColumnOf(world.camera, view)),
        tiles_(TileOf(world.width, world.height) + 1) {
    Isometry3d camera =
        CameraToWorld(world.pose(frame)) * Translation3d(PositionOf(world.camera, view), 0, 0);
    if (mirrored) camera.matrix().row(1) *= -1;
    for (const WorldBox& box : world.boxes) {
      Add(BoxToWorld(world, box, frame).inverse() * camera, Vector3d(box.size.data()) / 2);
    }
    const double wall = world.backdrop_distance;
    const double raised = world.ground ? wall : 0;
    Add(Translation3d(0, raised, 0) * camera, Vector3d::Constant(wall));
  }

  Hit Cast(double x, double y) const {
    const StereoCamera& camera = world_->camera;
    const Vector3d ray((x - center_column_) / camera.fx, (y - camera.cy) / camera.fy, 1);
    Hit nearest = {.depth = std::numeric_limits<double>::infinity()};
    for (const int index : tiles_[TileOf(x, y)]) {
      const Cuboid& cuboid = cuboids_[index];
      Hit hit = {.cuboid = index, .ray = cuboid.from_camera.linear() * ray};
      const Vector3d eye = cuboid.from_camera.translation();
      // The depths between which the ray is within each pair of faces.
      const Vector3d low = (-cuboid.half_size - eye).cwiseQuotient(hit.ray);
      const Vector3d high = (cuboid.half_size - eye).cwiseQuotient(hit.ray);
      if (index == Room()) {
        hit.depth = low.cwiseMax(high).minCoeff(&hit.axis);
      } else {
        hit.depth = low.cwiseMin(high).maxCoeff(&hit.axis);
        if (hit.depth <= 0 || hit.depth > low.cwiseMax(high).minCoeff()) continue;
      }
      hit.point = eye + hit.depth * hit.ray;
      if (hit.depth < nearest.depth) nearest = hit;
    }
    return nearest;
  }

  int32_t LabelOf(const Hit& hit) const {
    if (hit.cuboid != Room()) return hit.cuboid;
    return world_->ground && hit.axis == 1 && hit.ray.y() > 0 ? World::kGround : World::kBackdrop;
  }

  Texture::Color ColorOf(const Hit& hit) const {
    constexpr std::array<float, 3> kLight = {0.8F, 1.1F, 1};  // On the faces across each axis.
    const int32_t label = LabelOf(hit);
    Texture texture = label >= 0                  ? world_->boxes[label].texture
                      : label == World::kBackdrop ? world_->backdrop
                                                  : world_->ground.value_or(Texture{});
    texture.seed += static_cast<uint64_t>(3 * int64_t{hit.cuboid} + hit.axis) << 32;
    for (float& channel : texture.color) channel *= kLight[hit.axis];
    const bool blank_side = label >= 0 && hit.axis == 0 && world_->boxes[label].blank_sides;
    if (blank_side || texture.contrast == 0) return texture.color;
    const double slant = hit.ray.norm() / std::abs(hit.ray[hit.axis]);
    const double pixel = hit.depth / world_->camera.fx * std::max(1.0, slant / kLongestPixel);
    return texture.SeenAt({hit.point[(hit.axis + 1) % 3], hit.point[(hit.axis + 2) % 3]}, pixel);
  }

  // Where this shot has a point that another one has hit. NaN if that is behind the camera.
  Eigen::Vector2d Find(const Hit& hit) const {
    return Project(cuboids_[hit.cuboid].from_camera.inverse() * hit.point);
  }

 private:
  int Room() const { return static_cast<int>(cuboids_.size()) - 1; }

  int TileOf(double x, double y) const {
    return static_cast<int>(y) / kTile * (world_->width / kTile + 1) + static_cast<int>(x) / kTile;
  }

  Eigen::Vector2d Project(const Vector3d& point) const {
    const StereoCamera& camera = world_->camera;
    const double z = point.z() > 0 ? point.z() : std::numeric_limits<double>::quiet_NaN();
    return {center_column_ + camera.fx * point.x() / z, camera.cy + camera.fy * point.y() / z};
  }

  void Add(const Isometry3d& from_camera, const Vector3d& half_size) {
    cuboids_.push_back({from_camera, half_size});
    std::array<Vector3d, 8> corners;
    for (int index = 0; index < 8; ++index) {
      corners[index] =
          from_camera.inverse() * Eigen::AlignedBox3d(-half_size, half_size)
                                      .corner(static_cast<Eigen::AlignedBox3d::CornerType>(index));
    }
    // A tile is left out if all corners lie beyond one side of the pyramid of its rays.
    const StereoCamera& camera = world_->camera;
    const auto reaches = [&](int axis, int first, double center, double focal) {
      const auto beyond = [&](double edge, double side) {
        return std::ranges::all_of(corners, [&](const Vector3d& corner) {
          return side * (focal * corner[axis] - (edge - center) * corner.z()) > 0;
        });
      };
      return !beyond(first - 1, -1) && !beyond(first + kTile, 1);
    };
    if (std::ranges::all_of(corners, [](const Vector3d& corner) { return corner.z() <= 0; }))
      return;
    for (int x = 0; x < world_->width; x += kTile) {
      if (!reaches(0, x, center_column_, camera.fx)) continue;
      for (int y = 0; y < world_->height; y += kTile) {
        if (reaches(1, y, camera.cy, camera.fy)) tiles_[TileOf(x, y)].push_back(Room());
      }
    }
  }

  const World* world_;
  double center_column_;
  std::vector<Cuboid> cuboids_;  // The boxes, then the room.
  std::vector<std::vector<int>> tiles_;
};

// Calls `visit` with each pixel's column and row, and with what its centre shows.
template <typename Visit>
void ForEachHit(const World& world, const Shot& shot, Visit visit) {
  for (int y = 0; y < world.height; ++y) {
    for (int x = 0; x < world.width; ++x) visit(x, y, shot.Cast(x, y));
  }
}

}  // namespace

std::array<double, 9> CameraPose::Rotation() const {
  return ArrayOf(CameraToWorld(*this).linear());
}

Image World::Render(int frame, View view) const {
  const Shot shot(*this, frame, view);
  const Shot reflection(*this, frame, view, /*mirrored=*/true);
  Image image;
  for (int c = 0; c < 3; ++c) image.channels.emplace_back(width, height);
  for (int y = 0; y < height; ++y) {
    for (int x = 0; x < width; ++x) {
      Texture::Color sum = {};
      for (const Point sample : kSamples) {
        const Hit hit = shot.Cast(x + sample.x, y + sample.y);
        Texture::Color color = shot.ColorOf(hit);
        if (mirror > 0 && shot.LabelOf(hit) == kGround) {
          const Texture::Color above =
              reflection.ColorOf(reflection.Cast(x + sample.x, y + sample.y));
          for (int c = 0; c < 3; ++c)
            color[c] = std::lerp(color[c], above[c], static_cast<float>(mirror));
        }
        for (int c = 0; c < 3; ++c) sum[c] += color[c];
      }
      for (int c = 0; c < 3; ++c) image.channels[c](x, y) = RoundTo8Bits(sum[c] / kSamples.size());
    }
  }
  return image;
}

Field World::Disparity(int frame) const {
  Field field = {.components = {{width, height, 0.0F}}};
  ForEachHit(*this, Shot(*this, frame, View::kLeft), [&](int x, int y, const Hit& hit) {
    field[0](x, y) =
        static_cast<float>(camera.fx * camera.baseline / hit.depth - camera.disparity_offset);
  });
  return field;
}

Field World::Flow(int frame, int to_frame) const {
  const Shot other(*this, to_frame, View::kLeft);
  Field field = {.components = {{width, height, 0.0F}, {width, height, 0.0F}}};
  ForEachHit(*this, Shot(*this, frame, View::kLeft), [&](int x, int y, const Hit& hit) {
    const Eigen::Vector2d to = other.Find(hit);
    field[0](x, y) = static_cast<float>(to.x() - x);
    field[1](x, y) = static_cast<float>(to.y() - y);
  });
  return field;
}

Raster<int32_t> World::Labels(int frame) const {
  const Shot shot(*this, frame, View::kLeft);
  Raster<int32_t> labels(width, height);
  ForEachHit(*this, shot, [&](int x, int y, const Hit& hit) { labels(x, y) = shot.LabelOf(hit); });
  return labels;
}

std::array<double, 3> World::CenterOf(int box, int frame) const {
  const Vector3d center =
      CameraToWorld(pose(frame)).inverse() * BoxToWorld(*this, boxes[box], frame).translation();
  return {center.x(), center.y(), center.z()};
}

}  // namespace facet
