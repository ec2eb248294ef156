// How much of the machine this process may use.

#ifndef FACET_CORE_BASE_MACHINE_H_
#define FACET_CORE_BASE_MACHINE_H_

#include <cstdint>
#include <filesystem>
#include <optional>

namespace facet {

struct CgroupLimits {
  std::optional<double> cpus;
  std::optional<int64_t> memory_bytes;
};

// The tightest limits on this process's control group and those above it, in version 1 or 2. `root`
// holds proc/ and sys/.
CgroupLimits ReadCgroupLimits(const std::filesystem::path& root = "/");

// The machine's, less what the CPU affinity and the control group take away.
int AvailableCpus();
int64_t AvailableMemory();

}  // namespace facet

#endif  // FACET_CORE_BASE_MACHINE_H_
