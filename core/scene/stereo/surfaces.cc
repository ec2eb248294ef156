#include "core/scene/stereo/surfaces.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

#include "core/regions/disjoint_sets.h"
#include "core/scene/found_scene.h"
#include "core/scene/stereo/upright_box.h"

namespace facet {
namespace {

// A region with less of the image than this does not know its plane well enough to extend it.
constexpr double kLeastSeed = 0.002;
// A surface may be uneven by this share of its depth.
constexpr double kUnevenness = 0.01;
constexpr double kLeastShareOn = 0.9;
// A small region lies near any plane that cuts it, so it must also face the same way: cos 20.
constexpr double kLeastAgreement = 0.94;

constexpr double kLeastWall = 0.015;  // As a share of the image.
// In camera heights, which are the scene's own unit. A car is under 3 long, and a bus under 12.
constexpr double kLongestCutThing = 3;
constexpr double kLongestThing = 12;
// In metres. Furniture is no wall, however low a robot carries its camera.
constexpr double kLeastUnit = 1;
// Without a ground, as a share of the image.
constexpr double kLargestCutThing = 0.1;

// A backdrop has something behind it along less than this share of its rim. Unless the frame cuts
// it off, it also has this share of the image, which the inner side of a thing rarely has.
constexpr double kLeastOpenRim = 0.15;
constexpr double kLeastBackdrop = 0.05;

// A connected part of a surface.
struct Piece {
  std::vector<int> regions;
  double rim = 0;
  double open_rim = 0;  // Where the neighbour lies behind its plane.
};

// Whether a region's middle lies behind another's plane.
bool LiesBehind(int id, int other, const Relief& relief) {
  const auto [x, y] = relief.partition.regions[id].centroid;
  const double parallax = relief.patches[id].parallax.At(x, y);
  return relief.patches[other].parallax.At(x, y) - parallax >
         kDisparityNoise + 2 * kUnevenness * parallax;
}

// Each piece has the index of one of its regions. The other entries have no regions.
std::vector<Piece> PiecesOf(const std::vector<Surface>& surfaces, const Relief& relief,
                            const std::optional<Ground>& ground) {
  std::vector<int> surface_of(relief.patches.size(), -1);
  for (const Surface& surface : surfaces) {
    for (const int id : surface.regions) surface_of[id] = surface.id;
  }
  DisjointSets connected(relief.patches.size());
  for (const Contact& contact : relief.contacts) {
    if (surface_of[contact.a] == surface_of[contact.b]) connected.Join(contact.a, contact.b);
  }
  std::vector<Piece> pieces(relief.patches.size());
  for (const Surface& surface : surfaces) {
    for (const int id : surface.regions) pieces[connected.Find(id)].regions.push_back(id);
  }
  for (const Contact& contact : relief.contacts) {
    if (connected.Find(contact.a) == connected.Find(contact.b)) continue;
    for (const auto& [id, other] : {std::pair(contact.a, contact.b), {contact.b, contact.a}}) {
      Piece& piece = pieces[connected.Find(id)];
      piece.rim += contact.length;
      const double lead = (id == contact.a ? contact.lead : -contact.lead) / contact.length;
      // The ground runs on behind any plane, so only a step down to it says something.
      const bool is_ground = ground && std::ranges::binary_search(ground->regions, other);
      if (lead > 2 * kUnevenness || (!is_ground && LiesBehind(other, id, relief)))
        piece.open_rim += contact.length;
    }
  }
  return pieces;
}

bool IsWall(const Piece& piece, const Relief& relief, const std::optional<Ground>& ground) {
  const Object whole = ObjectOf(piece.regions, relief.partition.regions);
  const double share = static_cast<double>(whole.area) / relief.area;
  if (share < kLeastWall) return false;
  // What the frame cuts off may go on for ever, so less of it is proof enough.
  const int cuts = relief.SidesReached(whole.box);
  if (cuts >= 3) return true;
  if (piece.open_rim < kLeastOpenRim * piece.rim && (cuts > 0 || share > kLeastBackdrop))
    return true;
  if (!ground) return cuts > 0 && share * cuts > kLargestCutThing;
  const Vector3 size = BoxAround(piece.regions, relief, LevelAxes(ground->plane->normal)).size;
  const double unit = std::max(ground->plane->distance, relief.calibrated ? kLeastUnit : 0);
  return std::sqrt(Dot(size, size)) > (cuts > 0 ? kLongestCutThing : kLongestThing) * unit;
}

}  // namespace

std::vector<Surface> FindSurfaces(const Relief& relief, Context& context) {
  std::vector<Surface> surfaces;
  // Regions come largest first, so each surface's first one is its seed.
  for (const Region& region : relief.partition.regions) {
    context.Poll();
    const Patch& patch = relief.patches[region.id];
    if (!patch.sure) continue;
    auto surface = std::ranges::find_if(surfaces, [&](const Surface& candidate) {
      const Patch& seed = relief.patches[candidate.regions.front()];
      return Dot(seed.normal, patch.normal) >= kLeastAgreement &&
             patch.ShareOn(seed.parallax, kUnevenness) >= kLeastShareOn;
    });
    if (surface == surfaces.end()) {
      if (patch.area < kLeastSeed * relief.area) continue;
      surface = surfaces.emplace(surface);
    }
    surface->regions.push_back(region.id);
    surface->area += region.area;
  }
  std::ranges::stable_sort(surfaces, std::greater(), &Surface::area);
  int id = 0;
  for (Surface& surface : surfaces) {
    surface.id = id++;
    PlaneFit fit;
    for (const int region : surface.regions) fit.Add(relief.patches[region]);
    surface.plane = relief.PlaneWith(fit.Solve());
  }
  return surfaces;
}

std::vector<bool> FindWalls(const Relief& relief, const std::vector<Surface>& surfaces,
                            const std::optional<Ground>& ground) {
  // The sides of a row of parked cars lie in one plane too, so each piece is judged alone.
  const std::vector<Piece> pieces = PiecesOf(surfaces, relief, ground);
  std::vector<bool> walls(relief.patches.size());
  for (const Piece& piece : pieces) {
    if (piece.regions.empty() || !IsWall(piece, relief, ground)) continue;
    for (const int id : piece.regions) walls[id] = true;
  }
  return walls;
}

}  // namespace facet
