// The things that stand in a random world, and the chance that shapes them.

#ifndef FACET_TESTS_WORLDS_PROPS_H_
#define FACET_TESTS_WORLDS_PROPS_H_

#include <array>
#include <cstdint>

#include "core/eval/synthetic/world.h"

namespace facet {

// The camera is over the origin. Several draws share an expression only within braces, where their
// order is defined.
class Props {
 public:
  Props(uint64_t seed, double fps);

 protected:
  using Role = WorldBox::Role;
  using Size = std::array<double, 3>;

  static Spot Turned(Spot spot, double yaw);
  double Draw(double low, double high);
  double DrawScale(double low, double high);
  bool Chance(double chance);
  int Count(int least, int most);
  Texture Paint(double blank_chance = 0);

  // Starts a thing on the floor. Its parts are like the box that this returns.
  WorldBox& Begin(Spot spot, double yaw, double blank_chance = 0.04);
  // Adds a box, in the thing's own coordinates.
  WorldBox& Part(Spot spot, double lift, Size size, double pitch = 0);
  // Adds a sheet that starts at `z` and `lift`, and climbs by `rise` over `run`.
  WorldBox& Slope(double z, double lift, double run, double rise, double width);
  // Sets the thing off straight ahead, if the ground is level.
  void Travel(double speed);

  void Wall(Spot from, Spot to, double height, double thickness = 0.1);
  // One box, or a few that touch.
  void Crates(Spot spot, double least, double most);
  // A table, or a chair.
  void Furniture(Spot spot);
  void People(Spot spot);
  // A car, or a lorry or bus if it is over 5 m long.
  void Vehicle(Spot spot, double yaw, double length, double speed);
  // A pole, bare or with a sign or a crown; a railing; or a beam on two posts.
  void StreetFurniture(Spot spot, double yaw);

  double fps_;
  World world_;
  WorldBox thing_;
  double height_ = 0;  // The camera's, above its own level.
  bool spoiled_ = false;

 private:
  uint64_t seed_;
  uint64_t draws_ = 0;
  double contrast_ = 1;
};

}  // namespace facet

#endif  // FACET_TESTS_WORLDS_PROPS_H_
