// The two methods of Cai et al., from a pair of images to a partition.

#ifndef FACET_CORE_PAPER_METHODS_H_
#define FACET_CORE_PAPER_METHODS_H_

#include "core/base/context.h"
#include "core/matching/image_pair.h"
#include "core/paper/admm.h"
#include "core/partition/estimate.h"
#include "core/regions/merge.h"

namespace facet {

struct PaperSettings {
  AdmmOptions admm;
  int block_size = 0;
  int median_size = 0;
  bool box = false;      // The paper's mu: keep the field inside the range.
  bool robust = false;   // Compare local contrast, not brightness.
  bool limited = false;  // The caller has set limits on the regions.
};

// Block matching, then Algorithm 1 on the linearised brightness.
struct DirectMethod : PaperSettings {
  Estimate Run(const ImagePair& pair, RegionLimits limits, Context& context) const;
};

// The baseline of Section 5: a total-variation field, then a Potts partition of it. An initial
// field replaces the first stage.
struct TwoStageMethod : PaperSettings {
  Estimate Run(const ImagePair& pair, RegionLimits limits, Context& context) const;

  double alpha1 = 0;  // The weight of total variation.
};

}  // namespace facet

#endif  // FACET_CORE_PAPER_METHODS_H_
