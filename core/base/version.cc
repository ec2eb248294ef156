#include "core/base/version.h"

#include <sched.h>

#include <algorithm>
#include <thread>

#include "hwy/targets.h"

namespace facet {

std::string Version() { return FACET_VERSION; }

std::string SimdTarget() { return hwy::TargetName(hwy::SupportedAndGeneratedTargets().front()); }

int AvailableCpus() {
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof(allowed), &allowed) == 0) return CPU_COUNT(&allowed);
  return std::max(1, static_cast<int>(std::thread::hardware_concurrency()));
}

}  // namespace facet
