#include "core/scene/stereo/obstacles.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numeric>
#include <utility>

#include "core/regions/disjoint_sets.h"
#include "core/scene/found_scene.h"
#include "core/scene/stereo/ground.h"
#include "core/scene/stereo/upright_box.h"

namespace facet {
namespace {

// Two parts of one thing may be this far apart in depth: a share of the depth, plus a share of the
// smaller one's width, up to a limit.
constexpr double kGapPerDepth = 0.02;
constexpr double kGapPerWidth = 0.4;
constexpr double kLargestGap = 0.1;
// A side that is seen nearly edge-on, and has fewer pixels across than this, is too thin to know
// its slope. It may lie behind its thing by the largest gap.
constexpr double kThinnestSide = 5;
// Parts touch along at least this share of the smaller one's width. Two things that lean on each
// other touch along less.
constexpr double kLeastNeck = 0.3;
// A group that meets the ground along this share of its width can stand alone. Two such are one
// thing only across half of the gap.
constexpr double kLeastFooting = 0.3;
// A window has this share of its rim on the thing that it belongs to.
constexpr double kLeastFrame = 0.5;
constexpr int kMostRounds = 32;

constexpr double kLeastObject = 0.0005;  // As a share of the image.
// Over the rim that nothing hides, a thing is on average this share of the depth before the rest.
constexpr double kLeastLead = 0.02;
// What is not seen to reach down to the camera's height is mostly a piece of a tree's crown, or sky
// that took the depth of a wire. So it must be this sure, and this far before all around it.
constexpr double kAloftConfidence = 0.9;
constexpr double kAloftLead = 0.1;

enum class Role : uint8_t { kPart, kUnsure, kGround, kWall };

// Regions joined into groups. A group goes by the id of one of its regions.
class Groups {
 public:
  explicit Groups(const Relief& relief) : sets_(relief.patches.size()), contacts_(relief.contacts) {
    for (const Patch& patch : relief.patches) areas_.push_back(patch.area);
  }

  int Of(int region) { return sets_.Find(region); }
  double area(int group) const { return areas_[group]; }
  // Between groups, with the larger one as `a`.
  const std::vector<Contact>& contacts() const { return contacts_; }

  // Joins groups across the contacts whose cost is under 1, the cheapest first. A contact is always
  // judged as a whole, so one spot where two things touch does not join them.
  template <typename Cost>
  bool JoinOnce(Cost cost) {
    std::vector<std::pair<double, size_t>> order;
    for (size_t i = 0; i < contacts_.size(); ++i) {
      if (const double value = cost(contacts_[i]); value < 1) order.emplace_back(value, i);
    }
    std::ranges::sort(order);
    std::vector<bool> changed(areas_.size());
    for (const auto& [value, i] : order) {
      const Contact& contact = contacts_[i];
      if (changed[contact.b] || Of(contact.a) != contact.a) continue;
      changed[contact.a] = changed[contact.b] = true;
      sets_.Attach(contact.b, contact.a);
      areas_[contact.a] += areas_[contact.b];
    }
    Regroup();
    return !order.empty();
  }

 private:
  void Regroup() {
    for (Contact& c : contacts_) {
      c.a = Of(c.a);
      c.b = Of(c.b);
      if (std::pair(areas_[c.a], c.b) < std::pair(areas_[c.b], c.a))
        c = {c.b, c.a, c.length, c.step, -c.lead, c.flush};
    }
    std::erase_if(contacts_, [](const Contact& c) { return c.a == c.b; });
    std::ranges::stable_sort(contacts_, {}, [](const Contact& c) { return std::pair(c.a, c.b); });
    size_t count = 0;
    for (const Contact c : contacts_) {
      if (count == 0 || contacts_[count - 1].a != c.a || contacts_[count - 1].b != c.b)
        contacts_[count++] = {c.a, c.b};
      Contact& sum = contacts_[count - 1];
      sum.length += c.length;
      sum.step += c.step;
      sum.lead += c.lead;
      sum.flush += c.flush;
    }
    contacts_.resize(count);
  }

  DisjointSets sets_;
  std::vector<double> areas_;
  std::vector<Contact> contacts_;
};

struct Rim {
  double length = 0;
  double lead = 0;  // Summed over the length.
  // The same without the stretches where something else is in front.
  double free_length = 0;
  double free_lead = 0;
};

std::vector<Rim> RimsOf(const Groups& groups, size_t count) {
  std::vector<Rim> rims(count);
  const auto add = [](Rim& rim, double length, double lead) {
    rim.length += length;
    rim.lead += lead;
    if (lead < -kLeastLead * length) return;
    rim.free_length += length;
    rim.free_lead += lead;
  };
  for (const Contact& c : groups.contacts()) {
    add(rims[c.a], c.length, c.lead);
    add(rims[c.b], c.length, -c.lead);
  }
  return rims;
}

// A thing that is mostly hidden is a glimpse of the background.
bool StandsOut(const Rim& rim) {
  return rim.free_lead > kLeastLead * std::max(rim.free_length, rim.length / 2);
}

bool IsCredible(const Object& object, const Rim& rim, const Plane& ground, const Relief& relief) {
  const auto [width, height, length] = *object.size;
  // What is low and goes on is rough ground.
  if (height < kKerb * ground.distance &&
      (std::max(width, length) > ground.distance || relief.SidesReached(object.box) > 0))
    return false;
  const double bottom = Dot(ground.normal, *object.center) + height / 2;  // Below the camera.
  return bottom > 0 ||
         (object.confidence >= kAloftConfidence && rim.lead >= kAloftLead * rim.length);
}

std::vector<bool> WhichStand(const Groups& groups, const std::vector<Role>& roles) {
  std::vector<double> footing(roles.size());
  for (const Contact& c : groups.contacts()) {
    if (roles[c.a] == Role::kGround) footing[c.b] += c.flush;
    if (roles[c.b] == Role::kGround) footing[c.a] += c.flush;
  }
  std::vector<bool> stands(roles.size());
  for (int id = 0; id < std::ssize(roles); ++id)
    stands[id] = footing[id] >= kLeastFooting * std::sqrt(groups.area(id));
  return stands;
}

// For each group, the region of the ground that it meets the most.
std::vector<std::optional<int>> FloorsOf(const Groups& groups, const std::vector<Role>& roles) {
  std::vector<std::optional<int>> floors(roles.size());
  std::vector<double> longest(roles.size());
  for (const Contact& c : groups.contacts()) {
    const auto [ground, group] =
        roles[c.a] == Role::kGround ? std::pair(c.a, c.b) : std::pair(c.b, c.a);
    if (roles[ground] != Role::kGround || c.flush <= longest[group]) continue;
    longest[group] = c.flush;
    floors[group] = ground;
  }
  return floors;
}

void JoinParts(const Relief& relief, const std::vector<Role>& roles, Groups& groups,
               Context& context) {
  std::vector<bool> stands;
  const auto cost = [&](const Contact& c) {
    const double width = std::sqrt(groups.area(c.b));
    if (roles[c.a] != Role::kPart || roles[c.b] != Role::kPart || c.length < kLeastNeck * width)
      return 1.0;
    // Things that move differently are two, even where they touch.
    if (relief.patches[c.a].motion != relief.patches[c.b].motion) return 1.0;
    if (c.lead > 0 && groups.area(c.b) < kThinnestSide * c.length)
      return c.step / c.length / kLargestGap;
    const double gap =
        std::min(kLargestGap, kGapPerDepth + kGapPerWidth * width / relief.camera.fx);
    return c.step / c.length / (stands[c.a] && stands[c.b] ? gap / 2 : gap);
  };
  for (int round = 0; round < kMostRounds; ++round) {
    context.Poll();
    stands = WhichStand(groups, roles);
    if (!groups.JoinOnce(cost)) break;
  }
}

// A window shows a reflection or what is behind it, but it is framed by its thing.
void JoinWindows(const std::vector<Role>& roles, Groups& groups) {
  const std::vector<Rim> rims = RimsOf(groups, roles.size());
  const std::vector<bool> stands = WhichStand(groups, roles);
  groups.JoinOnce([&](const Contact& c) {
    const bool window = roles[c.b] == Role::kPart && c.lead >= 0 && !stands[c.b];
    return roles[c.a] == Role::kPart && window ? kLeastFrame * rims[c.b].length / c.length : 1;
  });
}

// A window may also show nothing sure. Reflections break it into several panes, so the rim between
// two counts half. The image's sides count in full, or any sky or glare above a thing would be one.
bool JoinPanes(const Relief& relief, const std::vector<Role>& roles, Groups& groups) {
  const auto is_pane = [&](int id) { return roles[id] == Role::kUnsure; };
  std::vector<double> rims(roles.size());
  for (const Region& region : relief.partition.regions)
    rims[region.id] = relief.LengthCut(region.box);
  for (const Contact& c : groups.contacts()) {
    for (const int id : {c.a, c.b})
      rims[id] += is_pane(c.a) && is_pane(c.b) ? c.length / 2 : c.length;
  }
  return groups.JoinOnce([&](const Contact& c) {
    return roles[c.a] == Role::kPart && is_pane(c.b) ? kLeastFrame * rims[c.b] / c.length : 1;
  });
}

}  // namespace

std::vector<Obstacle> FindObstacles(const Relief& relief, const std::optional<Ground>& ground,
                                    const std::vector<bool>& walls, const Vector3& down,
                                    Context& context) {
  const int count = static_cast<int>(relief.patches.size());
  std::vector<Role> roles(count, Role::kUnsure);
  for (int id = 0; id < count; ++id) {
    if (relief.patches[id].sure)
      roles[id] = walls[id] && relief.patches[id].motion == 0 ? Role::kWall : Role::kPart;
  }
  if (ground) {
    for (const int id : ground->regions) roles[id] = Role::kGround;
  }

  Groups groups(relief);
  JoinParts(relief, roles, groups, context);
  std::vector<std::vector<int>> bodies(count);
  for (int id = 0; id < count; ++id) bodies[groups.Of(id)].push_back(id);
  JoinWindows(roles, groups);
  for (int round = 0; round < kMostRounds && JoinPanes(relief, roles, groups); ++round)
    context.Poll();
  std::vector<std::vector<int>> members(count);
  for (int id = 0; id < count; ++id) members[groups.Of(id)].push_back(id);

  const std::vector<Rim> rims = RimsOf(groups, roles.size());
  const std::vector<std::optional<int>> floors = FloorsOf(groups, roles);
  const LevelAxes axes(down);
  std::vector<Obstacle> obstacles;
  for (int id = 0; id < count; ++id) {
    if (roles[id] != Role::kPart || members[id].empty() ||
        groups.area(id) < kLeastObject * relief.area || !StandsOut(rims[id]))
      continue;
    context.Poll();
    const std::optional<int> floor = floors[id];
    const UprightBox box = BoxAround(bodies[id], relief, axes,
                                     floor ? relief.patches[*floor].parallax : AffineModel());
    Object object = ObjectOf(std::move(members[id]), relief.partition.regions);
    object.distance = box.distance;
    object.center = box.center;
    object.size = box.size;
    object.yaw = box.yaw;
    if (!ground || IsCredible(object, rims[id], *ground->plane, relief))
      obstacles.push_back({std::move(object), floor});
  }
  std::ranges::stable_sort(obstacles, {}, [](const Obstacle& o) { return o.object.distance; });
  return obstacles;
}

}  // namespace facet
