// What the matchers, the partition and the confidence are fitted on.

#ifndef FACET_BENCH_SUPPORT_LESSONS_H_
#define FACET_BENCH_SUPPORT_LESSONS_H_

#include <filesystem>
#include <string>
#include <vector>

#include "tests/worlds/suites.h"

namespace facet::bench {

struct Lesson {
  ScenePair scene;
  const Suite* suite;  // Whose measure applies.
  double weight;
  std::string name;  // Of the scene, unless this is a copy or a world.
};

// Two of every three scenes of the suites; copies of them as worse cameras would see them, also
// mirrored and at other sizes; and rendered worlds, which have truth in skies and on thin poles.
// The suites of other cameras stay out, to show how well a fit carries over.
std::vector<Lesson> LessonsFor(Problem problem, const std::filesystem::path& data);

}  // namespace facet::bench

#endif  // FACET_BENCH_SUPPORT_LESSONS_H_
