#include "core/pipeline/find_scene.h"

#include "core/matching/inspect/inspect.h"
#include "core/scene/flow_scene.h"
#include "core/scene/stereo_scene.h"

namespace facet {

void FindScene(const Plan& plan, const Image& first, const Image& second, View view, Result& result,
               Context& context) {
  if (plan.problem == Problem::kDisparity)
    return FindStereoScene({view, plan.constant, plan.up}, result, context);
  // Across a cut the field is chance.
  if (!IsCut(result)) FindFlowScene(first, second, plan.scale, nullptr, result, context);
}

}  // namespace facet
