// What this build is.

#ifndef FACET_CORE_BASE_VERSION_H_
#define FACET_CORE_BASE_VERSION_H_

#include <string>

namespace facet {

std::string Version();

// The instruction set that the kernels use here, such as "AVX2".
std::string SimdTarget();

}  // namespace facet

#endif  // FACET_CORE_BASE_VERSION_H_
