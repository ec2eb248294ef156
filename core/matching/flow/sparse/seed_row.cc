#include "core/matching/flow/sparse/seed_row.h"

#include <algorithm>

namespace facet {

SeedRow::SeedRow(const Features& from, const Features& to, SeedRule rule, SeedGrid& seeds)
    : from_(from),
      to_(to),
      rule_(rule),
      seeds_(seeds),
      planes_((seeds.width() / kPad + 3) * kPad, kPlanes, 0) {
  for (int i = 0; i < seeds.width(); ++i) plane(kPixelX)[i] = seeds.PixelOf(i, 0).x;
}

void SeedRow::Place(int row) {
  row_ = row;
  y_ = seeds_.PixelOf(0, row).y;
  VectorFor(0, seeds_.width(),
            [first = from_.PatchAt(0, y_), x = plane(kPixelX), source = plane(kSource)](int i) {
              source[i] = first + x[i];
            });
}

void SeedRow::Reset(int row) {
  Place(row);
  for (const Plane motion : {kMotionX, kMotionY}) std::fill_n(plane(motion), seeds_.width(), 0);
  std::fill_n(plane(kRival), seeds_.width(), Seed::kNoRival);
  MeasurePatches(from_, plane(kSource), to_, plane(kSource), seeds_.width(), plane(kCost));
}

void SeedRow::Load(int row) {
  Place(row);
  VectorFor(0, seeds_.width(),
            [seed = seeds_.row(row), held = motions(), cost = plane(kCost),
             rival = plane(kRival)](int i) {
              held.x[i] = seed[i].motion.x;
              held.y[i] = seed[i].motion.y;
              cost[i] = seed[i].cost;
              rival[i] = seed[i].rival;
            });
}

void SeedRow::Store() {
  VectorFor(0, seeds_.width(),
            [seed = seeds_.row(row_), held = motions(), cost = plane(kCost),
             rival = plane(kRival)](int i) {
              seed[i].motion.x = held.x[i];
              seed[i].motion.y = held.y[i];
              seed[i].cost = cost[i];
              seed[i].rival = rival[i];
            });
}

void SeedRow::Judge() {
  MeasurePatches(from_, plane(kSource), to_, plane(kTarget), seeds_.width(), plane(kDistance));
  VectorFor(0, seeds_.width(),
            [rule = rule_, held = motions(), cost = plane(kCost), rival = plane(kRival),
             tried = Motions{plane(kTriedX), plane(kTriedY)}, target = plane(kTarget),
             distance = plane(kDistance)](int i) {
              const Seed seed =
                  rule.After({held[i], cost[i], rival[i]}, tried[i],
                             Select(target[i] >= 0, distance[i], Seed::kNoRival), cost[i]);
              held.x[i] = seed.motion.x;
              held.y[i] = seed.motion.y;
              cost[i] = seed.cost;
              rival[i] = seed.rival;
            });
}

}  // namespace facet
