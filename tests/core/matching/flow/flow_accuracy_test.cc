#include <string>

#include "core/eval/measures.h"
#include "core/matching/flow/flow_match.h"
#include "gtest/gtest.h"
#include "tests/support/data.h"
#include "tests/support/scenes.h"
#include "tests/support/status.h"

namespace facet {
namespace {

using enum Preset;

Matches Match(const test::ScenePair& pair, Preset preset) {
  Context context;
  return MatchFlow(pair.inputs.first, pair.inputs.second, {},
                   test::MethodOf(preset, Problem::kFlow).flow, context)
      .forward;
}

// The matcher alone, on every other scene. The means lie about 3% above the measured figures.
TEST(FlowAccuracy, OfEachSuite) {
  FACET_NEEDS_DATA();
  const auto expect = [](const char* suite, double fast, double balanced, double scene_error) {
    for (const Preset preset : {kFast, kBalanced}) {
      test::ExpectSuiteWithin(suite, 2, preset == kFast ? fast : balanced, scene_error,
                              [&](const ScenePair& pair) { return Match(pair, preset).field; });
    }
  };
  expect("flow-middlebury", 0.148, 0.126, 0.4);
  expect("flow-sintel", 6.66, 5.91, 31);
  expect("flow-kitti", 11.2, 10.2, 37);
}

TEST(FlowAccuracy, OfTrustedMatchesInLargeMotion) {
  FACET_NEEDS_DATA();
  const test::ScenePair pair = test::LoadScene("flow/sintel-market5-0002");
  Matches matches = Match(pair, kBalanced);
  for (uint8_t& trust : matches.trust.values()) trust = trust >= 128 ? 1 : 0;
  const Measures trusted = test::Ok(Evaluate(matches.field, pair.truth, matches.trust));
  EXPECT_GT(trusted.pixel_count, matches.trust.size() / 5);
  EXPECT_LT(trusted.mean_error, 0.7);
}

}  // namespace
}  // namespace facet
