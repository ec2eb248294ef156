#include <string>

#include "core/eval/measures.h"
#include "core/matching/flow/flow_match.h"
#include "gtest/gtest.h"
#include "tests/support/data.h"
#include "tests/support/scenes.h"
#include "tests/support/status.h"

namespace facet {
namespace {

constexpr FlowMatchOptions kFast = {.seed_spacing = 4, .search_rounds = 1, .refinement_rounds = 0};
constexpr FlowMatchOptions kBalanced = {
    .seed_spacing = 3, .search_rounds = 1, .refinement_rounds = 3};
constexpr FlowMatchOptions kBest = {.seed_spacing = 3, .search_rounds = 4, .refinement_rounds = 9};

Matches Match(const test::ScenePair& pair, const FlowMatchOptions& options) {
  Context context;
  return MatchFlow(pair.inputs.first, pair.inputs.second, options, context).forward;
}

Measures Score(const test::ScenePair& pair, const FlowMatchOptions& options) {
  return test::Ok(Evaluate(Match(pair, options).field, pair.truth));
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
