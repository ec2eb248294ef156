// Seeded random worlds, to fit the scene's weights to and to test its properties on.

#ifndef FACET_TESTS_WORLDS_RANDOM_WORLD_H_
#define FACET_TESTS_WORLDS_RANDOM_WORLD_H_

#include <cstdint>
#include <string>
#include <vector>

#include "core/eval/synthetic/world.h"
#include "facet/solve.h"
#include "tests/worlds/world_truth.h"  // IWYU pragma: export

namespace facet {

struct RandomWorld {
  World world;
  // street, room, table, bin, stairs_up, bank, ledge, stairs_down or bonnet; or, with no ground in
  // view, wall or boards.
  std::string setting;
  double seconds_per_frame = 0;
  double noise = 0;  // Standard deviations: in grey levels, and in pixels.
  double blur = 0;
  uint64_t seed = 0;

  // Both views, degraded, with the calibration.
  Inputs Shoot(int frame) const;
};

// Frame 0 does not depend on `fps`. The camera stands, or drives so slowly that it takes four
// seconds to reach what frame 0 shows in its way.
RandomWorld MakeRandomWorld(uint64_t seed, double fps = 10);

// The first seeds from `first` on whose worlds show a thing that moves.
std::vector<uint64_t> SeedsWithMovers(uint64_t first, int count);

}  // namespace facet

#endif  // FACET_TESTS_WORLDS_RANDOM_WORLD_H_
