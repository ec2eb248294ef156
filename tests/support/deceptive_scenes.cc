#include "tests/support/deceptive_scenes.h"

#include <utility>

#include "core/base/random.h"
#include "tests/worlds/degrade.h"

namespace facet {
namespace {

constexpr int kWidth = 320;
constexpr int kHeight = 240;
constexpr double kStroke = 2;

class Dice {
 public:
  explicit Dice(uint64_t seed) : seed_(seed) {}
  double Roll(double low, double high) {
    return low + (high - low) * RandomFraction(seed_, rolls_++);
  }

 private:
  uint64_t seed_;
  uint64_t rolls_ = 0;
};

Texture Blank(double grey) {
  const auto value = static_cast<float>(grey);
  return {.color = {value, value, value}, .contrast = 0};
}

void AddFence(Dice& dice, Scene& scene) {
  const Texture metal = Blank(dice.Roll(0.1, 0.25));
  const double spacing = dice.Roll(45, 70);
  const double angle = dice.Roll(0.7, 0.9);
  const double shift = dice.Roll(18, 28);
  for (int wire = -3; wire * spacing < kWidth + 3 * spacing; ++wire) {
    for (const double turn : {angle, -angle}) {
      const Shape shape = Shape::Rectangle({wire * spacing, kHeight / 2.0}, 500, kStroke, turn);
      scene.layers.push_back({shape, metal, {shift}, {{{shift}, {}}}});
    }
  }
}

void AddSky(Dice& dice, Scene& scene) {
  const double height = dice.Roll(60, 110);
  const Shape shape = Shape::Rectangle({kWidth / 2.0, 0}, 500, 2 * height, dice.Roll(-0.2, 0.2));
  scene.layers.push_back({shape, Blank(dice.Roll(0.7, 1))});
}

void AddBars(Dice& dice, Scene& scene) {
  const double side = 2 * dice.Roll(20, 40);
  const bool upright = dice.Roll(0, 1) < 0.5;
  for (const double end : {0, 1}) {
    const Shape shape = upright ? Shape::Rectangle({end * kWidth, 0}, side, 2 * kWidth)
                                : Shape::Rectangle({0, end * kHeight}, 2 * kWidth, side);
    scene.layers.push_back({shape, Blank(0)});
  }
}

void AddOverlay(Dice& dice, Scene& scene) {
  for (const double y : {dice.Roll(20, 100), dice.Roll(140, 220)}) {
    for (int x = 40; x < kWidth - 40; x += 6) {
      const Shape shape = Shape::Rectangle({1.0 * x, y + dice.Roll(-4, 4)}, dice.Roll(6, 16),
                                           kStroke, dice.Roll(0, 3));
      scene.layers.push_back({shape, Blank(1)});
    }
  }
}

}  // namespace

RenderedPair RenderDeception(Deception kind, Problem problem, uint64_t seed) {
  Dice dice(RandomBits(seed, static_cast<uint64_t>(kind)));
  const Layer wall = {.texture = {.seed = seed, .contrast = static_cast<float>(dice.Roll(1, 2.5))},
                      .disparity = {dice.Roll(5, 12)},
                      .motion = {{{dice.Roll(2, 8)}, {dice.Roll(-4, 4)}}}};
  Scene scene = {kWidth, kHeight, {wall}};
  constexpr void (*kAdd[])(Dice&, Scene&) = {AddFence, AddSky, AddBars, AddOverlay};
  kAdd[static_cast<int>(kind)](dice, scene);

  RenderedPair pair = problem == Problem::kFlow ? RenderFlow(scene) : RenderStereo(scene);
  const double noise = 0.003 * static_cast<double>(seed % 3);
  pair.first = Degrade(std::move(pair.first), {.noise = noise, .seed = 2 * seed});
  pair.second = Degrade(std::move(pair.second), {.noise = noise, .seed = 2 * seed + 1});
  return pair;
}

}  // namespace facet
