#include <string>

#include "core/eval/measures.h"
#include "core/flow/flow_match.h"
#include "gtest/gtest.h"
#include "tests/support/data.h"
#include "tests/support/scenes.h"
#include "tests/support/status.h"

namespace facet {
namespace {

constexpr FlowMatchOptions kFast = {.seed_spacing = 4, .search_rounds = 1, .warps = 2};
constexpr FlowMatchOptions kBalanced = {.seed_spacing = 3, .search_rounds = 1, .warps = 6};
constexpr FlowMatchOptions kBest = {.seed_spacing = 2, .search_rounds = 2, .warps = 20};

Measures Score(const std::string& scene, const FlowMatchOptions& options) {
  const test::ScenePair pair = test::LoadScene(scene);
  Context context;
  const TwoWayMatches matches = MatchFlow(pair.inputs.first, pair.inputs.second, options, context);
  return test::Ok(Evaluate(matches.forward.field, pair.truth));
}

TEST(FlowAccuracy, SmallMotion) {
  FACET_NEEDS_DATA();
  EXPECT_LT(Score("flow/rubberwhale", kFast).mean_error, 0.1);
  EXPECT_LT(Score("flow/rubberwhale", kBalanced).mean_error, 0.085);
  EXPECT_LT(Score("flow/rubberwhale", kBest).mean_error, 0.085);
}

}  // namespace
}  // namespace facet
