// What this build is, and what it finds on this machine.

#ifndef FACET_CORE_BASE_VERSION_H_
#define FACET_CORE_BASE_VERSION_H_

#include <string>

namespace facet {

std::string Version();

// The instruction set that the kernels use here, such as "AVX2".
std::string SimdTarget();

// The number of CPUs that this process may run on.
int AvailableCpus();

}  // namespace facet

#endif  // FACET_CORE_BASE_VERSION_H_
