#include "tests/worlds/props.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/base/random.h"
#include "tests/worlds/world_truth.h"

namespace facet {
namespace {

constexpr double kPi = std::numbers::pi;

}  // namespace

Props::Props(uint64_t seed, double fps) : fps_(fps), seed_(seed) {
  world_.backdrop_distance = World::kSkyDistance;
  world_.backdrop = {
      seed, {0.68F, 0.76F, 0.88F}, Chance(0.6) ? 0 : static_cast<float>(Draw(0.1, 0.6))};
  contrast_ = DrawScale(0.35, 1.3);
  world_.ground = Paint();
}

Spot Props::Turned(Spot spot, double yaw) {
  return {spot.x * std::cos(yaw) - spot.z * std::sin(yaw),
          spot.x * std::sin(yaw) + spot.z * std::cos(yaw)};
}

double Props::Draw(double low, double high) {
  return std::lerp(low, high, RandomFraction(seed_, draws_++));
}

double Props::DrawScale(double low, double high) { return low * std::pow(high / low, Draw(0, 1)); }

bool Props::Chance(double chance) { return Draw(0, 1) < chance; }

int Props::Count(int least, int most) { return static_cast<int>(Draw(least, most + 1)); }

Texture Props::Paint(double blank_chance) {
  const double grey = Draw(0.2, 0.7);
  Texture texture = {.seed = RandomBits(seed_, draws_++)};
  for (float& channel : texture.color) channel = static_cast<float>(grey * Draw(0.8, 1.2));
  texture.contrast = Chance(blank_chance) ? 0 : static_cast<float>(contrast_ * DrawScale(0.4, 1.3));
  return texture;
}

WorldBox& Props::Begin(Spot spot, double yaw, double blank_chance) {
  const double floor = FloorAt(world_, spot);
  thing_ = {.position = spot,
            .yaw = yaw,
            .texture = Paint(blank_chance),
            .lift = std::isfinite(floor) ? floor : 0,
            .blank_sides = Chance(0.1)};
  return thing_;
}

WorldBox& Props::Part(Spot spot, double lift, Size size, double pitch) {
  WorldBox& box = world_.boxes.emplace_back(thing_);
  const Spot way = Turned(spot, box.yaw);
  box.position = {box.position.x + way.x, box.position.z + way.z};
  box.lift += lift;
  box.size = size;
  box.pitch = pitch;
  thing_.joined = true;
  // Nothing stands where the camera and its carrier do.
  const Spot camera = Turned(box.position, -box.yaw);
  const double gap = std::max(std::abs(camera.x) - size[0] / 2,
                              std::abs(camera.z) - size[2] / 2 * std::cos(pitch));
  const double level = FloorAt(world_, {});
  if (box.role != Role::kFloor && !box.fixed && gap < 0.25 * height_ &&
      box.lift < level + 1.25 * height_ && box.lift + size[1] > level) {
    spoiled_ = true;
  }
  return box;
}

WorldBox& Props::Slope(double z, double lift, double run, double rise, double width) {
  return Part({0, z + run / 2}, lift + rise / 2, {width, 0.001, std::hypot(run, rise)},
              std::atan2(rise, run));
}

void Props::Travel(double speed) {
  if (!world_.ground) return;
  thing_.travel = [step = Turned({0, speed / fps_}, thing_.yaw)](int frame) {
    return Spot{step.x * frame, step.z * frame};
  };
}

void Props::Wall(Spot from, Spot to, double height, double thickness) {
  const double yaw = std::atan2(from.x - to.x, to.z - from.z);
  Begin({(from.x + to.x) / 2, (from.z + to.z) / 2}, yaw, thickness > 0.1 ? 0.05 : 0.25).role =
      Role::kWall;
  thing_.blank_sides = false;
  const double footing = world_.ground ? 0 : 3;  // No gap opens where the floor falls away.
  Part({}, -footing, {thickness, height + footing, std::hypot(to.x - from.x, to.z - from.z)});
}

void Props::Crates(Spot spot, double least, double most) {
  const double yaw = Draw(0, kPi);
  double edge = 0;
  for (int count = Chance(0.3) ? Count(2, 3) : 1; count > 0; --count) {
    const Size size = {DrawScale(least, most), DrawScale(least, most), DrawScale(least, most)};
    Begin(spot, yaw);
    Part({edge + size[0] / 2, 0}, 0, size);
    edge += size[0];
  }
}

void Props::Furniture(Spot spot) {
  const bool chair = Chance(0.4);
  const Size size =
      chair ? Size{0.45, 0.45, 0.45} : Size{Draw(0.6, 1.6), Draw(0.4, 0.9), Draw(0.5, 0.9)};
  const double leg = Draw(0.03, 0.08);
  Begin(spot, Draw(0, 2 * kPi));
  Part({}, size[1], {size[0], 0.05, size[2]});
  if (chair) Part({0, 0.2}, 0.5, {0.45, 0.45, 0.04});
  for (const double x : {-0.45, 0.45}) {
    for (const double z : {-0.45, 0.45}) Part({x * size[0], z * size[2]}, 0, {leg, size[1], leg});
  }
}

void Props::People(Spot spot) {
  const double yaw = Draw(0, 2 * kPi);
  const double speed = Chance(0.6) ? Draw(0.5, 1.8) : 0;
  for (int count = Chance(0.35) ? Count(2, 3) : 1; count > 0; --count) {
    const double tall = Draw(1.2, 1.9);
    Begin(spot, yaw, 0);
    Travel(speed);
    for (const double side : {-1, 1})
      Part({0.1 * side, side * Draw(0, 0.15)}, 0, {0.15, 0.48 * tall, 0.16});
    thing_.texture = Paint(0.1);
    Part({}, 0.48 * tall, {0.48, 0.38 * tall, 0.27});
    Part({}, 0.86 * tall, {0.17, 0.14 * tall, 0.2}).texture = Paint();
    const Spot way = Turned({Draw(0.55, 1), Draw(-0.4, 0.4)}, yaw);
    spot = {spot.x + way.x, spot.z + way.z};
  }
}

void Props::Vehicle(Spot spot, double yaw, double length, double speed) {
  const bool car = length < 5;
  const double width = car ? Draw(1.6, 1.9) : Draw(2.2, 2.5);
  const double waist = Draw(0.8, 1.05);
  const double cabin = car ? Draw(0.45, 0.7) : Draw(1.8, 2.6);
  Texture glass = Paint(0.5);
  glass.color = {0.08F, 0.09F, 0.11F};
  Begin(spot, yaw);
  Travel(speed);
  Part({}, 0.25, {width, waist - 0.4, length});
  for (const double z : {-0.3, 0.3}) {
    for (const double x : {-0.44, 0.44})
      Part({x * width, z * length}, 0, {0.24, 0.55, 0.55}).texture = glass;
  }
  if (car) {
    Part({0, -0.125 * length}, waist - 0.15, {width, 0.15, 0.75 * length});
    Slope(0.25 * length, waist, 0.25 * length, -0.15, width);
    if (Chance(0.6)) thing_.texture = glass;
    Part({0, -0.15 * length}, waist, {0.88 * width, cabin, 0.46 * length});
    Slope(0.08 * length, waist + cabin, 0.17 * length, -cabin, 0.88 * width);
  } else {
    Part({}, waist - 0.15, {width, cabin, length});
    if (Chance(0.5)) Part({}, waist + 0.5, {width + 0.02, 0.8, 0.9 * length}).texture = glass;
  }
}

void Props::StreetFurniture(Spot spot, double yaw) {
  Begin(spot, yaw, 0.15);
  const double thick = DrawScale(0.04, 0.2);
  if (Chance(0.6)) {
    const double tall = Draw(0.7, 3.5);
    Part({}, 0, {thick, tall, thick});
    const double head = Draw(0.4, 1.3);
    if (tall > 1.4 && Chance(0.6))
      Part({}, tall, {head, head, Chance(0.5) ? 0.03 : head}).texture = Paint();
    return;
  }
  const bool railing = Chance(0.6);
  const double tall = railing ? Draw(0.8, 1.2) : height_ * Draw(0.7, 2);
  const int spans = railing ? Count(2, 8) : 1;
  const double span = railing ? Draw(0.3, 1.5) : Draw(2, 6);
  const double bar = railing ? 0.05 : thick;
  for (int post = 0; post <= spans; ++post)
    Part({0, (post - spans / 2.0) * span}, 0, {bar, tall, bar});
  Part({}, tall, {railing ? bar : Draw(0.1, 1.5), railing ? bar : Draw(0.1, 0.5), spans * span});
  if (railing) Part({}, tall / 2, {bar, bar, spans * span});
}

}  // namespace facet
