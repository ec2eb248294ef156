// The baseline of the paper's Section 5: a total-variation field, then a Potts partition of it.

#ifndef FACET_CORE_PAPER_TWO_STAGE_METHOD_H_
#define FACET_CORE_PAPER_TWO_STAGE_METHOD_H_

#include "core/base/context.h"
#include "core/matching/image_pair.h"

namespace facet {

struct TwoStageMethod {
  // Completes `options` with the values that it finds. An initial field replaces the first stage.
  static Estimate Run(const ImagePair& pair, Options& options, Context& context);
};

}  // namespace facet

#endif  // FACET_CORE_PAPER_TWO_STAGE_METHOD_H_
