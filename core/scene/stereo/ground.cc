#include "core/scene/stereo/ground.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/scene/stereo/upright_box.h"

namespace facet {
namespace {

constexpr int kMostSeeds = 24;
constexpr double kLeastGround = 0.04;  // As a share of the image.
constexpr double kMostOfIt = 0.75;
constexpr double kLeastLevel = 0.96;  // The cosine of the steepest bank, 16 degrees.

double AreaUnder(const AffineModel& plane, const Patch& patch) {
  const auto under = std::ranges::count_if(patch.samples, [&](const Sample& s) {
    return plane.At(s.x, s.y) - s.parallax > kDisparityNoise + kKerb * s.parallax;
  });
  return static_cast<double>(under) * patch.area_per_sample();
}

// The region whose plane holds the most of the image. Of two alike, the more level one wins. A
// plane with more of the scene under it than on it is the side of some thing, and no ground.
std::optional<int> FindSeed(const Relief& relief, const Gravity& gravity, Context& context) {
  std::optional<int> best;
  double best_score = 0;
  int seeds = 0;
  for (int id = 0; id < std::ssize(relief.patches) && seeds < kMostSeeds; ++id) {
    const Patch& seed = relief.patches[id];
    const double level = Dot(seed.normal, gravity.down);
    if (!seed.sure || level < gravity.least_cosine) continue;
    ++seeds;
    context.Poll();
    double support = 0;
    double sunken = 0;
    for (const Patch& patch : relief.patches) {
      if (!patch.sure) continue;
      if (Dot(patch.normal, seed.normal) >= kLeastLevel) {
        support += patch.area * patch.ShareOn(seed.parallax, kRoughness);
      } else {
        sunken += AreaUnder(seed.parallax, patch);
      }
    }
    const double score = support * (1 + level);
    if (support >= std::max(sunken, kLeastGround * relief.area) && score > best_score) {
      best = id;
      best_score = score;
    }
  }
  return best;
}

// Whether a region is wider than the camera is high, as a pavement is and a book is not.
bool IsWide(const Patch& patch, const Relief& relief, double camera_height) {
  const Vector3 first = relief.PointAt(patch.samples.front());
  return std::ranges::any_of(patch.samples, [&](const Sample& sample) {
    const auto [x, y, z] = relief.PointAt(sample);
    const Vector3 apart = {x - first[0], y - first[1], z - first[2]};
    return Dot(apart, apart) > camera_height * camera_height;
  });
}

// A car's bonnet and windscreen can pass for a bank, and meet the road at their foot. But their
// sides stand before it, so all of a region's contacts with the ground are judged together.
bool IsFlush(int id, const std::vector<const Contact*>& contacts,
             const std::vector<const Patch*>& ground_planes) {
  double excess = 0;
  for (const Contact* contact : contacts) {
    if (ground_planes[contact->a + contact->b - id] != nullptr)
      excess += contact->step - kKerb * contact->length;
  }
  return excess <= 0;
}

// Spreads from the seed's plane over all that continues it.
std::vector<int> Spread(int seed_id, const Relief& relief, Context& context) {
  const Patch& seed = relief.patches[seed_id];
  const double height = relief.PlaneWith(seed.parallax).value().distance;
  const auto is_level = [&](const Patch& patch) {
    return Dot(patch.normal, seed.normal) >= kLeastLevel;
  };
  std::vector<std::vector<const Contact*>> contacts(relief.patches.size());
  for (const Contact& contact : relief.contacts) {
    for (const int id : {contact.a, contact.b}) contacts[id].push_back(&contact);
  }

  // Each region of the ground hands on a plane: its own, if that is a level one.
  std::vector<const Patch*> planes(relief.patches.size());
  std::vector<int> ground;
  const auto add = [&](int id, const Patch* plane) {
    planes[id] = plane;
    ground.push_back(id);
  };
  for (int id = 0; id < std::ssize(relief.patches); ++id) {
    const Patch& patch = relief.patches[id];
    if (patch.sure && is_level(patch) &&
        patch.ShareOn(seed.parallax, IsWide(patch, relief, height) ? kKerb : kRoughness) >=
            kMostOfIt)
      add(id, &patch);
  }
  size_t next = 0;
  while (next < ground.size()) {
    context.Poll();
    const int from = ground[next++];
    for (const Contact* contact : contacts[from]) {
      const int id = contact->a + contact->b - from;
      if (planes[id] != nullptr) continue;
      const Patch& patch = relief.patches[id];
      const bool wide = IsWide(patch, relief, height);
      if (wide && patch.sure && is_level(patch) && planes[from] == &relief.patches[from] &&
          contact->step <= kKerb * contact->length && IsFlush(id, contacts[id], planes)) {
        add(id, &patch);
      } else if (patch.ShareOn(planes[from]->parallax, wide ? kKerb : kRoughness) >= kMostOfIt) {
        add(id, planes[from]);
      }
    }
  }
  std::ranges::sort(ground);
  return ground;
}

// The plane of the ground under the camera and straight ahead of it. Verges and far slopes count
// for little, and so does whatever lies off the last round's plane.
std::optional<Plane> FitUnderfoot(const std::vector<int>& ground, AffineModel model,
                                  const Relief& relief) {
  const auto bell = [](double t) { return 1 / ((1 + t * t) * (1 + t * t)); };
  std::optional<Plane> plane = relief.PlaneWith(model);
  for (const double leeway : {kKerb, kRoughness, kRoughness}) {
    const LevelAxes axes(plane.value().normal);
    PlaneFit fit;
    for (const int id : ground) {
      const Patch& patch = relief.patches[id];
      if (!patch.sure) continue;
      for (const Sample& s : patch.samples) {
        const double aside = Dot(axes.right, relief.PointAt(s)) / plane->distance;
        const double off = (s.parallax - model.At(s.x, s.y)) / (leeway * s.parallax);
        fit.Add(s, patch.area_per_sample() * bell(aside) * bell(off));
      }
    }
    if (fit.empty()) break;
    model = fit.Solve();
    plane = relief.PlaneWith(model);
    if (!plane) break;
  }
  return plane;
}

}  // namespace

std::optional<Ground> FindGround(const Relief& relief, const Gravity& gravity, Context& context) {
  const std::optional<int> seed = FindSeed(relief, gravity, context);
  if (!seed) return std::nullopt;
  Ground ground = {.regions = Spread(*seed, relief, context)};
  ground.plane = FitUnderfoot(ground.regions, relief.patches[*seed].parallax, relief);
  return ground.plane ? std::optional(ground) : std::nullopt;
}

}  // namespace facet
