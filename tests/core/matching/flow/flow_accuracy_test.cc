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

Measures Score(const test::ScenePair& pair, Preset preset) {
  return test::Ok(Evaluate(Match(pair, preset).field, pair.truth));
}

TEST(FlowAccuracy, SmallMotion) {
  FACET_NEEDS_DATA();
  const test::ScenePair pair = test::LoadScene("flow/rubberwhale");
  EXPECT_LT(Score(pair, kFast).mean_error, 0.085);
  EXPECT_LT(Score(pair, kBalanced).mean_error, 0.072);
  EXPECT_LT(Score(pair, kBest).mean_error, 0.07);
}

TEST(FlowAccuracy, LargeMotionAndItsTrust) {
  FACET_NEEDS_DATA();
  const test::ScenePair pair = test::LoadScene("flow/sintel-market5-0002");
  Matches matches = Match(pair, kBalanced);
  EXPECT_LT(test::Ok(Evaluate(matches.field, pair.truth)).mean_error, 3.5);
  for (uint8_t& trust : matches.trust.values()) trust = trust >= 128 ? 1 : 0;
  const Measures trusted = test::Ok(Evaluate(matches.field, pair.truth, matches.trust));
  EXPECT_GT(trusted.pixel_count, matches.trust.size() / 5);
  EXPECT_LT(trusted.mean_error, 0.7);
}

}  // namespace
}  // namespace facet
