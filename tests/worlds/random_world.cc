#include "tests/worlds/random_world.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <optional>
#include <string_view>
#include <tuple>
#include <utility>

#include "core/base/context.h"
#include "core/base/eigen.h"
#include "core/base/random.h"
#include "core/image/filters.h"
#include "tests/worlds/degrade.h"
#include "tests/worlds/props.h"

namespace facet {
namespace {

constexpr double kPi = std::numbers::pi;
constexpr double kDegree = kPi / 180;
constexpr double kFar = 600;  // The extent of what has no end in view.

// One try at a world. Streets, rooms and stairs run along z.
class Builder : Props {
 public:
  using Props::Props;

  void Street() {
    Aim(Chance(0.7) ? Draw(1.1, 2) : Draw(0.3, 1.1), Chance(0.7) ? 15 : 35);
    if (Chance(0.25)) pose_.yaw = Draw(-1.5, 1.5);
    Roadside();
  }

  void Bonnet() {
    Aim(Draw(1.2, 1.8), 0);
    pose_ = {.height = height_,
             .yaw = Draw(-0.1, 0.1),
             .pitch = Draw(0, 0.15),
             .roll = Draw(-0.03, 0.03)};
    least_baseline_ = 0.12;
    world_.camera.baseline = Draw(0.12, 0.5);
    Roadside();
    const double below = Draw(0.25, 0.6);
    const double length =
        below /
        std::tan(pose_.pitch + std::atan(Draw(0.12, 0.4) * world_.height / world_.camera.fy));
    spoiled_ = spoiled_ || length > 2.5;
    const double taper = Draw(0.05, 0.4);
    const double curve = Draw(0, 0.1);
    const double aside = Draw(-0.2, 0.4);
    const double strip_width = Draw(0.16, 0.3);
    Begin({}, pose_.yaw).fixed = true;
    for (int strip = -4; strip <= 4; ++strip) {
      const double out = strip * strip / 16.0;
      const double reach = length * (1 - taper * out);
      Part({aside + strip_width * strip, reach / 2}, height_ - below - curve * out - 0.3,
           {strip_width, 0.3, reach});
    }
  }

  void Room() {
    Aim(Draw(0.2, 1.8), 35);
    pose_.yaw = Draw(-0.8, 0.8);
    const double left = -Draw(0.8, 4);
    const double right = Draw(0.8, 4);
    const double back = Draw(2.5, 9);
    const double door = Chance(0.6) ? 0.45 : 0;  // Half its width.
    const double door_x = Draw(left + 0.5, right - 0.5);
    Wall({left, -2}, {left, back + 4}, 2.6);
    Wall({right, -2}, {right, back + 4}, 2.6);
    Wall({left, back + 4}, {right, back + 4}, 2.6);
    Wall({left, back}, {door_x - door, back}, 2.6);
    Part({0, right - (left + door_x - door) / 2 - (right - door_x - door) / 2}, 0,
         {0.1, 2.6, right - door_x - door});
    Part({0, door_x - (left + door_x - door) / 2}, 2, {0.1, 0.6, 1});
    Begin({}, 0, 0.5).role = Role::kWall;
    Part({0, 0}, 2.6, {10, 0.1, 30});
    // Rows of furniture with their backs to the three walls.
    for (const auto& [start, yaw, length] : {std::tuple{Spot{left, 0.5}, 0.0, back - 0.5},
                                             {Spot{left, back}, -kPi / 2, right - left},
                                             {Spot{right, back}, kPi, back - 0.5}}) {
      for (double along = Draw(0, 3); along < length - 1;) {
        const Size size = {Draw(0.3, 0.7), Draw(0.4, 2), Draw(0.4, 1.4)};
        Begin(start, yaw);
        Part({0.05 + size[0] / 2, along + size[2] / 2}, Chance(0.15) ? Draw(0.3, 1) : 0, size);
        along += size[2] + (Chance(0.4) ? 0 : Draw(0.1, 4));
      }
    }
    for (int count = Count(1, 6); count > 0; --count) {
      const Spot spot = InView(back);
      if (spot.x < left + 0.3 || spot.x > right - 0.3 || spot.z > back - 0.3) continue;
      if (Chance(0.35)) {
        Furniture(spot);
      } else if (Chance(0.25)) {
        People(spot);
      } else {
        Crates(spot, 0.1, 0.9);
      }
    }
  }

  void Table() {
    Aim(Draw(0.2, 0.9), 35);
    pose_.pitch = Draw(15, 90) * kDegree;
    pose_.yaw = Draw(-0.7, 0.7);
    const Size top = {height_ * Draw(1.5, 5), 0.04, height_ * Draw(2, 7)};
    Begin({}, 0).role = Role::kFloor;
    Part({top[0] * Draw(-0.25, 0.25), 0.25 * top[2]}, Draw(0.4, 0.9), top);
    Wall({-9, top[2] + Draw(0, 3)}, {9, top[2] + Draw(0, 3)}, 4);
    for (int count = Count(2, 9); count > 0; --count) {
      const Spot spot = InView(top[2]);
      if (FloorAt(world_, spot) > 0) Crates(spot, 0.07 * height_, 0.55 * height_);
    }
  }

  // The camera looks down into a bin or a yard, whose sides may lean outwards.
  void Bin() {
    Aim(DrawScale(0.3, 3), 0);
    world_.camera.baseline = std::max(0.05, height_ * DrawScale(0.02, 0.2));
    pose_.pitch = Draw(72, 90) * kDegree;
    const double tilt = (Chance(0.5) ? 89 : Draw(15, 60)) * kDegree;
    for (int side = 0; side < 4; ++side) {
      const double reach = height_ * std::tan(half_lens_) * Draw(0.4, 1.1);
      const double rise = height_ * Draw(0.15, 0.6);
      Begin({}, side * kPi / 2).role = Role::kWall;
      if (Chance(0.65)) Slope(reach, 0, rise / std::tan(tilt), rise, 6 * height_);
    }
    for (int count = Count(2, 7); count > 0; --count)
      Crates(Turned({0, height_ * std::tan(half_lens_) * Draw(0, 1)}, Draw(0, 2 * kPi)),
             0.06 * height_, 0.35 * height_);
  }

  void StairsUp() { Rise(true); }
  void Bank() { Rise(false); }
  void Ledge() { Fall(false); }
  void StairsDown() { Fall(true); }

  void BareWall() {
    const double distance = FaceWall();
    for (int count = Count(0, 3); count > 0; --count) {
      const Spot spot = Ahead(distance * Draw(0.5, 0.9));
      Begin(spot, Draw(-1, 1));
      Part({}, 0,
           {distance * Draw(0.05, 0.35), height_ * Draw(0.7, 1.3), distance * Draw(0.05, 0.2)});
    }
  }

  void Boards() {
    const double distance = FaceWall();
    for (int count = Count(2, 4); count > 0; --count) {
      const Spot spot = Ahead(distance * Draw(0.45, 0.85));
      Begin(spot, Draw(-0.6, 0.6));
      const Size size = {distance * Draw(0.3, 1), distance * Draw(0.3, 0.7), 0.01};
      Part({}, height_ - distance * Draw(0.35, 0.55), size, -Draw(-10, 40) * kDegree);
    }
  }

  // Fits the baseline and the drive to what the camera sees. Nothing, if that is of no use.
  std::optional<World> Finish() {
    if (spoiled_) return std::nullopt;
    pose_.height = height_ + FloorAt(world_, {});
    world_.pose = [pose = pose_](int) { return pose; };
    constexpr int kShrink = 4;
    World small = world_;
    small.width /= kShrink;
    small.height /= kShrink;
    small.camera = CameraOf(small, world_.camera.fx / kShrink, world_.camera.baseline);
    const WorldTruth truth = TruthOf(small, 0);
    const auto share = [&](uint8_t kind) {
      return static_cast<double>(std::ranges::count(truth.kinds.values(), kind)) /
             static_cast<double>(truth.kinds.size());
    };
    if (truth.ground.has_value() != shows_ground_ || share(needs_) < 0.03) return std::nullopt;
    world_.camera.baseline *=
        std::min(1.0, 0.23 * small.width / std::ranges::max(truth.disparity.values()));
    if (world_.camera.baseline < least_baseline_) return std::nullopt;

    double speed = Chance(0.3) ? 0 : height_ * Draw(0.3, 6);
    const Raster<int32_t> labels = small.Labels(0);
    const Matrix3 to_level =
        Matrix3::Map(CameraPose{.pitch = pose_.pitch, .roll = pose_.roll}.Rotation().data());
    const StereoCamera& camera = small.camera;
    for (int y = 0; y < small.height; ++y) {
      for (int x = 0; x < small.width; ++x) {
        if (truth.kinds(x, y) == WorldTruth::kGround ||
            (labels(x, y) >= 0 && small.boxes[labels(x, y)].fixed))
          continue;
        const Eigen::Vector3d point = to_level *
                                      Eigen::Vector3d(x - camera.cx, y - camera.cy, camera.fx) *
                                      camera.baseline / truth.disparity(x, y);
        if (std::abs(point.x()) < 0.7 * height_) speed = std::min(speed, std::abs(point.z()) / 4);
      }
    }
    if (FloorAt(world_, {}) > 0) speed = 0;  // A brink may lie under the view.
    const double turn = Draw(-0.02, 0.02);
    world_.pose = [floors = std::move(small), start = pose_, speed, turn, fps = fps_](int frame) {
      CameraPose pose = start;
      const double way = speed * frame / fps;
      pose.yaw += speed > 0 ? turn * frame / fps : 0;
      pose.position = Turned({0, way}, (start.yaw + pose.yaw) / 2);
      pose.height += FloorAt(floors, pose.position) - FloorAt(floors, {});
      return pose;
    };
    return world_;
  }

 private:
  static StereoCamera CameraOf(const World& world, double focal, double baseline) {
    return {focal, focal, (world.width - 1) / 2.0, (world.height - 1) / 2.0, baseline};
  }

  // `usual_tilt` is in degrees, and seldom exceeded.
  void Aim(double height, double usual_tilt) {
    height_ = height;
    const bool wide = Chance(0.2);
    world_.width = wide ? 400 : 320;
    world_.height = wide ? 160 : 240;
    half_lens_ = Draw(50, 95) / 2 * kDegree;
    const double widest = std::min(0.5, 0.6 * height);
    world_.camera = CameraOf(world_, world_.width / 2.0 / std::tan(half_lens_),
                             DrawScale(std::max(0.05, widest / 5), widest));
    pose_.yaw = Draw(-0.3, 0.3);
    pose_.pitch = (Chance(0.88) ? Draw(-5, usual_tilt) : Draw(35, 58)) * kDegree;
    pose_.roll = (Chance(0.85) ? Draw(-8, 8) : Draw(-58, 58)) * kDegree;
  }

  // How far off the level is at this share of the way down the image.
  double RangeAt(double share) const {
    const double dip = pose_.pitch + std::atan((share - 0.5) * world_.height / world_.camera.fy);
    return height_ / std::tan(std::max(dip, 0.02));
  }

  Spot Ahead(double distance) {
    return Turned({0, distance}, pose_.yaw + Draw(-half_lens_, half_lens_));
  }

  // Somewhere on the level that is in view, or nearly.
  Spot InView(double farthest) {
    const double near = std::max(RangeAt(1), 0.3 * height_);
    if (pose_.pitch < 60 * kDegree)
      return Ahead(DrawScale(near, std::max(near, std::min(RangeAt(0), farthest))));
    return Turned({height_ * Draw(-0.6, 0.6), RangeAt(Draw(0.05, 0.95))}, pose_.yaw);
  }

  void Scatter(int count, double farthest) {
    for (; count > 0; --count) {
      const Spot spot = InView(farthest);
      if (Chance(0.3)) {
        People(spot);
      } else if (Chance(0.5)) {
        StreetFurniture(spot, Draw(0, kPi));
      } else {
        Crates(spot, 0.15 * height_, 0.8 * height_);
      }
    }
  }

  // In place of the ground: a level part, and beyond it a gentle ramp or camber.
  void Relief() {
    const Texture paving = *std::exchange(world_.ground, std::nullopt);
    const bool camber = Chance(0.5);
    const double start = camber ? Draw(0.5, 2) : std::min(RangeAt(Draw(0.55, 0.9)), 8 * height_);
    const double grade = std::tan((camber ? Draw(-4, -1) : Draw(-8, 8)) * kDegree);
    const double run = camber ? 5 : Draw(6, 40);
    for (const double side : {-1, 1}) {
      thing_ = {.yaw = camber ? side * kPi / 2 : (side + 1) * kPi / 2,
                .texture = paving,
                .lift = -0.001,
                .role = Role::kFloor};
      Slope(-0.01, 0, start + 0.02, 0, kFar);
      Slope(start, 0, run, run * grade, kFar);
      Slope(start + run - 0.01, run * grade, kFar, 0, kFar);
    }
  }

  void Park(double side, double kerb) {
    const bool side_on = Chance(0.2);
    const double taken = Chance(0.7) ? 0.8 : 0.15;
    for (double z = Draw(-2, 6); z < 40;) {
      const double length = side_on || Chance(0.9) ? Draw(3.6, 4.9) : Draw(6, 11);
      const double room = side_on ? 1.9 : length;
      const double yaw = side_on ? kPi / 2 : (side - 1) * kPi / 2;
      if (Chance(taken))
        Vehicle({kerb - side * (side_on ? 0 : 1), z + room / 2}, yaw + Draw(-0.04, 0.04), length,
                0);
      z += room + DrawScale(0.3, 2.5);
    }
  }

  // The left side of a street for -1, and the right for 1.
  void Verge(double side) {
    const double kerb = side * Draw(3, 7);
    const double front = kerb + side * Draw(1.2, 4);
    if (world_.ground && Chance(0.75)) {
      Begin({}, 0, 0).role = Role::kFloor;
      Part({kerb + side * 20, 0}, 0, {40, std::min(0.16, height_ * Draw(0.04, 0.11)), kFar});
    }
    for (double z = -5; z < 70;) {
      const double length = Draw(6, 25);
      const double x = front + side * Draw(0, 1.5);
      if (Chance(0.8))
        Wall({x, z}, {x, z + length}, Chance(0.3) ? Draw(0.8, 2.2) : Draw(4, 14), 0.6);
      z += length;
    }
    Park(side, kerb);
    for (int count = Count(0, 3); count > 0; --count)
      StreetFurniture({kerb + side * 0.4, Draw(2, 25)}, 0);
  }

  void Roadside() {
    if (Chance(0.35)) Relief();
    const bool open_country = Chance(0.3);
    for (const double side : {-1, 1}) {
      if (!open_country) Verge(side);
    }
    if (Chance(0.4)) Wall({-60, Draw(30, 70)}, {60, Draw(30, 70)}, 12, 0.6);
    if (Chance(0.6)) {
      const double length = Chance(0.6) ? Draw(3.6, 4.9) : Draw(6, 12);
      const Spot spot = {Draw(-1.5, 1.5), length / 2 + DrawScale(2, 20)};
      const double yaw = Chance(0.3) ? Draw(0, 2 * kPi) : 0;
      Vehicle(spot, yaw, length, Chance(0.6) ? Draw(1, 10) : 0);
    }
    Scatter(Count(0, 4), 18);
  }

  // Walls to the sides of stairs, or none.
  void Flank(double width, double height) {
    for (const double x : {-width / 2, width / 2}) {
      if (Chance(0.4)) Wall({x, -1}, {x, 25}, height);
    }
    if (Chance(0.6)) Wall({-40, Draw(12, 25)}, {40, Draw(12, 25)}, height + 3);
  }

  void Rise(bool stairs) {
    Aim(Draw(0.25, 1.8), 35);
    needs_ = WorldTruth::kObstacle;
    const double foot = std::min(RangeAt(Chance(0.6) ? Draw(0.75, 0.95) : Draw(0.4, 0.75)), 6.0);
    const double grade = std::tan(Draw(22, 40) * kDegree);
    const double width = stairs ? DrawScale(1.5, 12) : DrawScale(5, 60);
    const double riser = Draw(0.13, 0.2);
    const int steps = Count(5, 20);
    Scatter(Count(0, 2), foot);
    Flank(width, 5);
    Begin({}, 0, 0);
    if (Chance(0.5)) thing_.texture = *world_.ground;
    if (!stairs) Slope(foot, 0, steps * riser / grade, steps * riser, width);
    for (int step = stairs ? 0 : steps - 1; step < steps; ++step) {
      const double z = foot + (stairs ? step : steps) * riser / grade;
      const double tread = step == steps - 1 ? 4 : riser / grade;
      Part({0, z + tread / 2}, 0, {width, (step + 1) * riser, tread});
    }
  }

  void Fall(bool stairs) {
    Aim(Draw(0.25, 1.8), 35);
    pose_.pitch = std::max(pose_.pitch, Draw(5, 30) * kDegree);
    needs_ = WorldTruth::kDrop;
    const double brink = std::min(RangeAt(Draw(0.5, 0.92)), 6.0);
    const double riser = Draw(0.14, 0.2);
    const double tread = Draw(0.26, 0.4);
    const double depth = stairs ? riser * Count(4, 12) : height_ * DrawScale(0.3, 2);
    const double width = Chance(0.3) ? Draw(1.5, 5) : 60;
    Begin({}, 0, 0).role = Role::kFloor;
    if (Chance(0.5)) thing_.texture = *world_.ground;
    Part({0, brink - 10}, 0, {width, depth, 20});
    for (int step = 1; stairs && (step + 0.5) * riser < depth; ++step) {
      // A first step that is lower than the step height is still ground.
      if (thing_.role == Role::kFloor && step * riser > height_ / 8) {
        thing_.role = Role::kThing;
        thing_.joined = false;
      }
      Part({0, brink + (step - 0.5) * tread}, 0, {width, depth - step * riser, tread});
    }
    Flank(width + 0.1, depth + 3);
    Scatter(Count(0, 3), 12);
  }

  // Returns the distance of a wall that is so near that the view holds no floor.
  double FaceWall() {
    Aim(Draw(0.8, 2), 10);
    pose_.pitch = Draw(-5, 10) * kDegree;
    shows_ground_ = false;
    needs_ = WorldTruth::kObstacle;
    const double distance = std::min(RangeAt(1), 5.0) * Draw(0.45, 0.9);
    Wall({-30, distance}, {30, distance}, 20);
    world_.boxes.back().texture = Paint(0.05);
    return distance;
  }

  CameraPose pose_;
  double half_lens_ = 0;
  double least_baseline_ = 0.05;
  bool shows_ground_ = true;
  uint8_t needs_ = WorldTruth::kGround;  // The kind without which the view misses its point.
};

struct Setting {
  std::string_view name;
  uint64_t percent;
  void (Builder::*build)();
};

constexpr std::array<Setting, 11> kSettings = {{{"street", 21, &Builder::Street},
                                                {"room", 15, &Builder::Room},
                                                {"table", 11, &Builder::Table},
                                                {"bin", 7, &Builder::Bin},
                                                {"stairs_up", 6, &Builder::StairsUp},
                                                {"bank", 6, &Builder::Bank},
                                                {"ledge", 7, &Builder::Ledge},
                                                {"stairs_down", 5, &Builder::StairsDown},
                                                {"bonnet", 10, &Builder::Bonnet},
                                                {"wall", 6, &Builder::BareWall},
                                                {"boards", 6, &Builder::Boards}}};

}  // namespace

Inputs RandomWorld::Shoot(int frame) const {
  Context context({.threads = 1});
  const auto shoot = [&](View view) {
    const auto side = static_cast<float>(blur * blur / 4);  // Each pass adds twice it in variance.
    return Degrade(Smooth(Smooth(world.Render(frame, view), side, context), side, context),
                   {.noise = noise / 255,
                    .seed = RandomBits(seed, 2 * frame + (view == View::kLeft ? 0 : 1))});
  };
  return {.first = shoot(View::kLeft),
          .second = shoot(View::kRight),
          .calibration =
              Calibration{.rectified = world.camera, .width = world.width, .height = world.height}};
}

std::vector<uint64_t> SeedsWithMovers(uint64_t first, int count) {
  std::vector<uint64_t> seeds;
  for (uint64_t seed = first; std::ssize(seeds) < count; ++seed) {
    const World world = MakeRandomWorld(seed).world;
    const auto moves = [](const WorldBox& box) {
      return box.travel(1).x != 0 || box.travel(1).z != 0;
    };
    if (std::ranges::none_of(world.boxes, moves)) continue;
    const Raster<int32_t> labels = world.Labels(0);
    if (std::ranges::count_if(labels.values(), [&](int32_t box) {
          return box >= 0 && moves(world.boxes[box]);
        }) > 200)
      seeds.push_back(seed);
  }
  return seeds;
}

RandomWorld MakeRandomWorld(uint64_t seed, double fps) {
  size_t index = 0;
  for (uint64_t lot = RandomBits(seed, 0) % 100; lot >= kSettings[index].percent; ++index) {
    lot -= kSettings[index].percent;
  }
  for (uint64_t attempt = 4;; ++attempt) {
    Builder builder(RandomBits(seed, attempt), fps);
    (builder.*kSettings[index].build)();
    if (std::optional<World> world = builder.Finish()) {
      return {.world = *std::move(world),
              .setting = std::string(kSettings[index].name),
              .seconds_per_frame = 1 / fps,
              .noise = 0.5 * std::pow(6, RandomFraction(seed, 1)),
              .blur = RandomFraction(seed, 2),
              .seed = RandomBits(seed, 3)};
    }
  }
}

}  // namespace facet
