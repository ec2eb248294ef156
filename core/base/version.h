// What this build is.

#ifndef FACET_CORE_BASE_VERSION_H_
#define FACET_CORE_BASE_VERSION_H_

#include <string>

#include "facet/version.h"

namespace facet {

// The instruction set that the kernels use here, such as "AVX2".
std::string SimdTarget();

}  // namespace facet

#endif  // FACET_CORE_BASE_VERSION_H_
