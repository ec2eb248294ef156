// Evidence from several sizes and from both directions.

#ifndef FACET_CORE_PIPELINE_LOOKS_H_
#define FACET_CORE_PIPELINE_LOOKS_H_

#include "core/base/context.h"
#include "core/pipeline/plan.h"

namespace facet {

// Solves the pair once for each of the method's looks, and replaces the forward matches by what
// those results agree on. Each counts by its confidence.
void TakeMoreLooks(const Plan& plan, const ImagePair& pair, int64_t min_area, Evidence& evidence,
                   Context& context);

}  // namespace facet

#endif  // FACET_CORE_PIPELINE_LOOKS_H_
