#include "facet/version.h"

#include "core/base/simd.h"
#include "hwy/targets.h"

namespace facet {

std::string Version() { return FACET_VERSION; }

std::string SimdTarget() { return hwy::TargetName(hwy::SupportedAndGeneratedTargets().front()); }

}  // namespace facet
