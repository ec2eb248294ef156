// Tells builds of one version apart.

#ifndef FACET_CORE_BASE_BUILD_ID_H_
#define FACET_CORE_BASE_BUILD_ID_H_

#include <string>

namespace facet {

// A hash of the core's sources and of their compiler. cmake/build_id.cmake defines it.
std::string BuildId();

}  // namespace facet

#endif  // FACET_CORE_BASE_BUILD_ID_H_
