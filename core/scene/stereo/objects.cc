#include "core/scene/stereo/objects.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "core/base/math.h"
#include "core/regions/region_graph.h"
#include "core/scene/stereo/upright_box.h"

namespace facet {
namespace {

// What the step before adds to the odds of a join: if the groups were one object, if they were
// two, and if they move differently.
constexpr float kWereOne = 1;
constexpr float kWereTwo = -1;
constexpr float kMoveApart = -4;
// A thing has this share of the image in the way: 30 of 320 x 240 pixels. Less still ends a ray.
constexpr double kLeastObstacle = 4e-4;

// Regions that are one thing so far. The sums are over its pixels.
struct Group {
  double MeanOf(double sum) const { return sum / area; }
  double footprint() const { return extent.sizes().head<2>().norm(); }

  std::vector<int> regions;
  double area = 0;
  double obstacle = 0;  // Its pixels of that kind.
  double ground = 0;
  double unknown = 0;
  double confidence = 0;
  double parallax = 0;
  Eigen::Vector3d color = Eigen::Vector3d::Zero();
  double outline = 0;  // Its whole length, and that along the frame.
  double rim = 0;
  double lead = 0;  // The length along which it is in front, less that along which it is behind.
  Box box;
  Eigen::AlignedBox3f extent;  // To the right, ahead and up, in camera heights.
  Heritage heritage;
};

// Sums over a boundary: the length; the gap in pixels, as a share of the depth, and in camera
// heights; where there is next to none; how far the edge is convex; and how far it stands upright.
using Contact = Eigen::Array<float, 7, 1>;

Contact ContactOf(const BoundaryWith<Course>& boundary, const Relief& relief,
                  const Terrain& terrain) {
  const auto& [a, b, course] = boundary;
  const auto& [one, other] = std::tie(relief.patches[a].parallax, relief.patches[b].parallax);
  const double gap = course.Gap({one}, {other});
  const auto [far, near] = std::minmax({std::max(course.MeanOf(one), kLeastParallax),
                                        std::max(course.MeanOf(other), kLeastParallax)});
  const double share = gap / near;
  const double apart =
      share * relief.camera.fx * relief.camera.baseline / far / terrain.camera_height;
  // At a convex edge, each region's middle lies behind the other's plane.
  const auto behind = [&](int id, const AffineModel& plane) {
    const auto [x, y] = relief.partition.regions[id].centroid;
    return std::clamp(plane.At(x, y) - relief.patches[id].parallax.At(x, y), -0.5, 0.5);
  };
  const double across = course.xx - course.x * course.x / course.length;
  const double along = course.yy - course.y * course.y / course.length;
  const auto cues = Narrowed(
      std::array<double, 7>{1, Saturated(gap, 1), Saturated(share, 0.06), Saturated(apart, 0.4),
                            Ramp(gap - 0.01 * near, 2 * kDisparityNoise, 0.),
                            behind(a, other) + behind(b, one), along / (across + along + 1e-6)});
  return static_cast<float>(course.length) * Contact(cues.data());
}

std::vector<Group> GroupsOf(const Kinds& kinds, const Relief& relief, const Terrain& terrain,
                            const Image& image, Context& context) {
  constexpr size_t kEnough = 48;
  const RatedPartition& partition = relief.partition;
  std::vector<Group> groups;
  groups.reserve(relief.patches.size());
  for (const Region& region : partition.regions) {
    const Patch& patch = relief.patches[region.id];
    Group group = {
        .regions = {region.id},
        .area = patch.area,
        .confidence = patch.area * patch.confidence,
        .parallax = patch.area * std::max(patch.parallax.At(region.centroid.x, region.centroid.y),
                                          kLeastParallax),
        .outline = partition.rims[region.id],
        .rim = partition.rims[region.id],
        .box = region.box};
    double count = 0;
    for (size_t i = 0; i < patch.samples.size(); i += 1 + patch.samples.size() / kEnough, ++count) {
      const auto [x, y, parallax] = patch.samples[i];
      const Place place = terrain.locator().At(x, y, parallax);
      group.extent.extend(Eigen::Vector3f(place.right, place.ahead, place.height));
      for (size_t c = 0; c < 3; ++c)
        group.color[c] += image.channels[c % image.channels.size()](Round(x), Round(y));
    }
    group.color *= patch.area / count;
    groups.push_back(std::move(group));
  }
  for (const auto& [a, b, course] : partition.boundaries) {
    const double own = course.MeanOf(relief.patches[a].parallax);
    const double gap = own - course.MeanOf(relief.patches[b].parallax);
    const double lead = course.length * gap / (std::abs(gap) + 1 + 0.05 * std::abs(own));
    for (const int id : {a, b}) {
      groups[id].outline += course.length;
      groups[id].lead += id == a ? lead : -lead;
    }
  }
  for (int y = 0; y < partition.height(); ++y) {
    context.Poll();
    ForRuns(partition.labels, y, [&, row = kinds.pixels.row(y)](int32_t label, int begin, int end) {
      if (label == kMaskedLabel) return;
      const auto count = [&](Kind kind) {
        return static_cast<double>(std::count(row + begin, row + end, static_cast<uint8_t>(kind)));
      };
      groups[label].ground += count(Kind::kGround);
      groups[label].unknown += count(Kind::kUnknown);
      groups[label].obstacle += count(Kind::kObstacle);
    });
  }
  return groups;
}

JoinJudge::Cues CuesOf(const Group& large, const Group& small, const Contact& contact) {
  const float length = contact[0];
  const auto mean = contact / length;
  const Eigen::Vector3f both = large.extent.merged(small.extent).sizes();
  const double footprint = both.head<2>().norm();
  const Box box = Union(large.box, small.box);
  const double nearness = large.MeanOf(large.parallax) / small.MeanOf(small.parallax) - 1;
  return Narrowed(std::array<double, 20>{
      mean[1],
      mean[2],
      mean[3],
      mean[4],
      mean[5],
      mean[6],
      length / small.outline,
      std::sqrt(length / large.outline),
      Saturated(std::sqrt(small.area), 25),
      std::sqrt(small.area / large.area),
      large.MeanOf(large.confidence),
      small.MeanOf(small.confidence),
      nearness / (std::abs(nearness) + 0.1),
      Saturated(footprint, 3),
      Saturated(footprint - std::max(large.footprint(), small.footprint()), 0.5),
      Saturated(both.z(), 1.5),
      Saturated(both.z() - std::max(large.extent.sizes().z(), small.extent.sizes().z()), 0.3),
      Saturated(std::abs(std::max(large.extent.min().z(), small.extent.min().z())), 0.3),
      Saturated((large.color / large.area - small.color / small.area).norm(), 0.2),
      1.0 * large.box.width * large.box.height / box.width / box.height});
}

float HabitOf(const Heritage& a, const Heritage& b) {
  const float odds = a.motion != b.motion ? kMoveApart : 0;
  if (a.object == 0 || b.object == 0) return odds;
  if (a.object == b.object) return odds + kWereOne;
  return odds + (a.moving == b.moving ? kWereTwo : kMoveApart);
}

Group& Join(Group& a, Group& b, const Contact& contact) {
  const auto [large, small] = a.area < b.area ? std::tie(b, a) : std::tie(a, b);
  large.regions.insert(large.regions.end(), small.regions.begin(), small.regions.end());
  small.regions = {};
  for (const auto sum :
       {&Group::area, &Group::obstacle, &Group::ground, &Group::unknown, &Group::confidence,
        &Group::parallax, &Group::outline, &Group::rim, &Group::lead})
    large.*sum += small.*sum;
  large.outline -= 2 * contact[0];
  large.color += small.color;
  large.box = Union(large.box, small.box);
  large.extent.extend(small.extent);
  if (large.heritage.object == 0) large.heritage = small.heritage;
  return large;
}

// Without a calibration, the camera is taken to be as high as a person's eyes.
WallJudge::Cues CuesOf(const Group& group, const Object& object, const Relief& relief,
                       const Terrain& terrain) {
  const double metre = relief.calibrated ? 1 : terrain.camera_height / 1.5;
  const auto [width, height, length] = object.size.value();
  return Narrowed(std::array<double, 7>{
      group.lead / group.outline, Saturated(std::max(width, length) / metre, 5),
      Saturated(std::min(width, length) / metre, 1), Saturated(height / metre, 2.5),
      std::sqrt(group.area / relief.area), group.rim / group.outline,
      Saturated(std::max(width, length) / terrain.camera_height, 4)});
}

}  // namespace

Things FindThings(const Kinds& kinds, const Relief& relief, const Terrain& terrain,
                  const Image& image, std::span<const Heritage> heritage, const SceneJudges& judges,
                  Context& context, const Examiner* examiner) {
  std::vector<Group> groups = GroupsOf(kinds, relief, terrain, image, context);
  for (size_t id = 0; id < heritage.size(); ++id) groups[id].heritage = heritage[id];
  Things things;
  std::vector<bool> is_ground(groups.size());
  for (int id = 0; id < std::ssize(groups); ++id) {
    is_ground[id] = groups[id].ground > std::max(groups[id].obstacle, groups[id].area / 3);
    if (is_ground[id]) things.ground.push_back(id);
  }
  // Glare and sky take any plane, and would tie together whatever they touch.
  const auto may_join = [&](int id) {
    return !is_ground[id] && relief.patches[id].confidence > 0.15;
  };
  std::vector<BoundaryWith<Contact>> contacts;
  for (const auto& boundary : relief.partition.boundaries) {
    if (may_join(boundary.a) && may_join(boundary.b))
      contacts.push_back({boundary.a, boundary.b, ContactOf(boundary, relief, terrain)});
  }

  RegionGraph<Group, Contact> graph(std::move(groups), std::move(contacts));
  const auto price = [&](const Group& a, const Group& b, const Contact& contact) {
    const JoinJudge::Cues cues = a.area < b.area ? CuesOf(b, a, contact) : CuesOf(a, b, contact);
    const float odds =
        (examiner != nullptr ? examiner->join(a.regions, b.regions, cues) : judges.join(cues)) +
        HabitOf(a.heritage, b.heritage);
    return odds > 0 ? -odds : kNever;
  };
  graph.Contract(1, price, Join, context);

  groups = std::move(graph.nodes());
  std::erase_if(groups, [&](const Group& group) {
    return group.regions.empty() || is_ground[group.regions.front()] ||
           group.obstacle < kLeastObstacle * relief.area + group.unknown / 10;
  });
  things.objects.resize(groups.size());
  context.ParallelFor(static_cast<int>(groups.size()), [&](int i) {
    things.objects[i] = ObjectOf(groups[i].regions, relief.partition.regions);
    MeasureBox(kinds, relief, terrain.axes, things.objects[i]);
  });
  for (size_t i = 0; i < groups.size(); ++i) {
    const WallJudge::Cues cues = CuesOf(groups[i], things.objects[i], relief, terrain);
    if (examiner != nullptr) examiner->wall(groups[i].regions, cues);
    things.objects[i].wall = judges.wall(cues) > 0;
  }
  std::ranges::stable_sort(things.objects, {}, &Object::distance);
  return things;
}

}  // namespace facet
