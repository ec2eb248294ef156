#include "core/pipeline/looks.h"

#include <utility>
#include <vector>

#include "core/matching/projection.h"
#include "core/matching/working_grid.h"
#include "core/pipeline/rate.h"

namespace facet {
namespace {

Vote VoteOf(Look look, Plan plan, const ImagePair& pair, int64_t min_area, const Evidence& evidence,
            Context& context) {
  const bool stereo = pair.problem == Problem::kDisparity;
  const WorkingGrid grid(pair.first.width(), pair.first.height(), look.size,
                         stereo && look.backward);
  const Past none;
  const ImagePair seen = {
      pair.problem,
      grid.EnterFrame(look.backward ? evidence.second : pair.first, context),
      grid.EnterFrame(look.backward ? pair.first : evidence.second, context),
      pair.initial,
      none,
      grid.Enter(stereo ? GivenRange{evidence.range.min, evidence.range.max} : pair.range)};
  // The caller's price for boundaries is for the result, and no matter of the evidence.
  auto& method = std::get<AffineMethod>(plan.method);
  method.lambda.reset();
  method.partition.lambda *= method.vote.lambda_share;
  method.partition.rounds = 2;
  method.constant = false;
  method.stereo.smoothness *= look.smoothness;
  plan.scale *= look.size;
  const bool is_matched = look.size == 1 && !look.backward && look.smoothness == 1;
  Estimate estimate =
      method.Divide(seen, is_matched ? evidence : method.Match(seen, context),
                    grid.Enter(RegionLimits{min_area}), nullptr, /*draft=*/true, context);
  Matches vote = {FieldOf(estimate.partition, context),
                  Rate(seen, plan, estimate, {}, context).confidence};
  if (look.backward) vote = Invert(vote, context);
  if (look.backward && stereo) vote.field = Negated(std::move(vote.field), context);
  return {grid.Leave(vote, context), static_cast<float>(look.size)};
}

}  // namespace

void TakeMoreLooks(const Plan& plan, const ImagePair& pair, int64_t min_area, Evidence& evidence,
                   Context& context) {
  const auto& method = std::get<AffineMethod>(plan.method);
  std::vector<Vote> votes;
  for (const Look look : method.looks) {
    votes.push_back(VoteOf(look, plan, pair, min_area, evidence, context));
    context.Report(1.0 * votes.size() / method.looks.size());
  }
  if (votes.empty()) return;
  // The matches themselves have what no plane holds, and the finest detail.
  votes.push_back({std::move(evidence.matches.forward), method.vote.match_size});
  evidence.matches.forward = Decide(votes, method.vote, context);
}

}  // namespace facet
