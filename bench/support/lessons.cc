#include "bench/support/lessons.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <string_view>

#include "bench/support/program.h"
#include "core/base/math.h"
#include "core/base/random.h"
#include "core/image/filters.h"
#include "core/image/sampling.h"
#include "facet/io.h"
#include "tests/worlds/degrade.h"
#include "tests/worlds/jpeg.h"
#include "tests/worlds/random_world.h"

namespace facet::bench {
namespace {

constexpr int kCopies = 4;  // Of each scene. Together they count about as much as it does.
constexpr int kWorlds = 40;
constexpr uint64_t kFirstWorld = 5000;  // No test uses these.

// Another camera's view of a raster, whose middle is `shift` away from the raster's.
struct Framing {
  Raster<float> Of(const Raster<float>& raster, Point shift, bool is_truth) const {
    const float share = std::min(zoom, 1.F);
    Raster<float> view(share * raster.width(), share * raster.height());
    for (int y = 0; y < view.height(); ++y) {
      for (int x = 0; x < view.width(); ++x) {
        const float i = shift.x + (raster.width() - 1 + (2 * x + 1 - view.width()) / zoom) / 2;
        const float j =
            shift.y + (raster.height() - 1 + down * (2 * y + 1 - view.height()) / zoom) / 2;
        view(x, y) = Bilinear(raster, i, j);
        if (!is_truth) continue;
        const float nearest = raster(Round(i), Round(j));
        view(x, y) = std::abs(view(x, y) - nearest) < 1 ? view(x, y) : nearest;
      }
    }
    return view;
  }

  float zoom;
  float down;  // -1 turns it upside down.
};

ScenePair Spoiled(ScenePair scene, uint64_t seed) {
  const bool stereo = scene.problem == Problem::kDisparity;
  auto sometimes = [seed, index = 0](double share, double low, double high,
                                     double otherwise) mutable {
    index += 2;
    return RandomFraction(seed, index) < share
               ? std::lerp(low, high, RandomFraction(seed, index + 1))
               : otherwise;
  };
  const Framing framing = {
      static_cast<float>(seed % kCopies == 0 ? sometimes(1, 1.5, stereo ? 3 : 2, 1)
                                             : sometimes(0.35, 0.35, 0.75, 1)),
      static_cast<float>(sometimes(0.5, -1, -1, 1))};
  const int blurs = Square(sometimes(0.4, 1, 2.6, 0)) + (framing.zoom < 0.6 ? 1 : 0);
  const double gain = std::pow(0.05, sometimes(0.4, 0, 1, 0));
  const double noise = Square(sometimes(0.5, 0, 2.2, 0)) / 255;
  const int quality = sometimes(0.4, 35, 90, 0);
  // Views that are zoomed turn inwards, or they would hardly overlap.
  float least = std::numeric_limits<float>::max();
  for (const float value : scene.truth[0].values()) least = value < least ? value : least;
  const Point turn = {stereo && framing.zoom > 1 ? -std::max(0.F, least - 2) : 0,
                      stereo ? sometimes(0.3, -1.5, 1.5, 0) : 0};

  Context context({.threads = 1});
  const auto spoil = [&](Image& image, Point shift, double exposure, uint64_t noise_seed) {
    for (int i = 0; i < blurs; ++i) image = Smooth(image, 0.25F, context);
    for (Raster<float>& channel : image.channels) channel = framing.Of(channel, shift, false);
    image = Degrade(std::move(image), {exposure, exposure, 0, noise, noise_seed});
    if (quality > 0)
      image = OrThrow(DecodeImage(test::ToJpeg(image, /*progressive=*/false, quality)));
  };
  spoil(scene.inputs.first, {}, gain, 2 * seed);
  spoil(scene.inputs.second, turn, gain * sometimes(0.4, stereo ? 0.6 : 0.85, 1.2, 1),
        2 * seed + 1);
  for (int c = 0; c < scene.truth.component_count(); ++c) {
    scene.truth[c] = framing.Of(scene.truth[c], {}, true);
    for (float& value : scene.truth[c].values())
      value = framing.zoom * (c == 0 ? value + turn.x : framing.down * value);
  }
  scene.range = 1 + framing.zoom * (scene.range + turn.x);
  return scene;
}

ScenePair Rendered(Problem problem, uint64_t seed) {
  const RandomWorld random = MakeRandomWorld(seed);
  ScenePair scene = {problem, random.Shoot(0)};
  scene.inputs.calibration.reset();
  if (problem == Problem::kFlow) scene.inputs.second = random.Shoot(1).first;
  scene.truth = problem == Problem::kFlow ? random.world.Flow(0, 1) : random.world.Disparity(0);
  for (const float value : scene.truth[0].values())
    scene.range = value > scene.range - 4 ? value + 5 : scene.range;
  return scene;
}

}  // namespace

std::vector<Lesson> LessonsFor(Problem problem, const std::filesystem::path& data) {
  std::vector<Lesson> lessons;
  for (const Suite& suite : kSuites) {
    if (suite.problem != problem || std::string_view(suite.name).ends_with("-other")) continue;
    const std::vector<std::string> names = OrThrow(suite.ScenesIn(data));
    for (size_t i = 0; i < names.size(); ++i) {
      // Between counting suites equally and counting scenes equally.
      if (!IsHeldOut(i))
        lessons.push_back(
            {OrThrow(LoadScene(data, names[i])), &suite, 4 / std::sqrt(names.size()), names[i]});
    }
  }
  const int real = std::ssize(lessons);
  const Suite* plain = lessons.front().suite;
  lessons.resize(real * (1 + kCopies) + kWorlds);
  Context().ParallelFor(real * kCopies + kWorlds, [&](int i) {
    const Lesson& source = lessons[i / kCopies % real];
    lessons[real + i] =
        i < real * kCopies
            ? Lesson{Spoiled(source.scene, i), source.suite, source.weight / kCopies}
            : Lesson{Rendered(problem, kFirstWorld + i - real * kCopies), plain, 0.005 * real};
  });
  return lessons;
}

}  // namespace facet::bench
