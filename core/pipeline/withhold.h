// Makes unknown the values that a caller would rather not have than have wrong.

#ifndef FACET_CORE_PIPELINE_WITHHOLD_H_
#define FACET_CORE_PIPELINE_WITHHOLD_H_

#include "core/base/context.h"
#include "core/pipeline/plan.h"
#include "facet/result.h"

namespace facet {

// Applies `min_confidence` and `max_depth`. It comes last, since every stage needs the whole field.
void Withhold(const Plan& plan, Result& result, Context& context);

}  // namespace facet

#endif  // FACET_CORE_PIPELINE_WITHHOLD_H_
