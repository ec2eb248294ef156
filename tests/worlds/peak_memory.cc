#include "tests/worlds/peak_memory.h"

#include <fstream>
#include <string>

#include "core/base/raster_memory.h"

namespace facet {
namespace {

int64_t PeakResidentBytes() {
  std::ifstream status("/proc/self/status");
  for (std::string word; status >> word && word != "VmHWM:";) continue;
  int64_t kibibytes = 0;
  status >> kibibytes;
  return kibibytes << 10;
}

}  // namespace

int64_t PeakBytesOf(const std::function<void()>& work) {
  ReleaseIdleMemory();
  std::ofstream("/proc/self/clear_refs") << "5";  // Resets the peak.
  const int64_t before = PeakResidentBytes();
  work();
  return PeakResidentBytes() - before;
}

}  // namespace facet
