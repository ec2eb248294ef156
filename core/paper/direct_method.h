// The paper's direct method: block matching, then Algorithm 1 on the linearised brightness.

#ifndef FACET_CORE_PAPER_DIRECT_METHOD_H_
#define FACET_CORE_PAPER_DIRECT_METHOD_H_

#include "core/base/context.h"
#include "core/matching/image_pair.h"

namespace facet {

struct DirectMethod {
  // Completes `options` with the values that it finds.
  static Estimate Run(const ImagePair& pair, Options& options, Context& context);
};

}  // namespace facet

#endif  // FACET_CORE_PAPER_DIRECT_METHOD_H_
