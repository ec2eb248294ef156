#include "server/memory_guard.h"

#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <fstream>
#include <utility>

#include "core/base/raster_memory.h"
#include "core/base/sleep.h"
#include "server/admission.h"

namespace facet {
namespace {

// More than uploads and solves together can fill. It sets how soon the next check is due.
constexpr int64_t kGrowthPerMs = int64_t{16} << 20;
constexpr int64_t kShortestPauseMs = 2;
constexpr int64_t kLongestPauseMs = 1000;

}  // namespace

int64_t ResidentBytes() {
  int64_t mapped_pages = 0;
  int64_t resident_pages = 0;
  std::ifstream("/proc/self/statm") >> mapped_pages >> resident_pages;
  return resident_pages * sysconf(_SC_PAGESIZE);
}

MemoryGuard::MemoryGuard(const ServerLimits& limits, CallRegistry& calls,
                         std::function<int64_t()> resident_bytes,
                         std::function<void(int64_t)> set_quota)
    : limits_(limits),
      calls_(calls),
      resident_bytes_(std::move(resident_bytes)),
      set_quota_(std::move(set_quota)),
      watcher_([this](const std::stop_token& stop) { Watch(stop); }) {}

int64_t MemoryGuard::Check() {
  // All else fits below this mark. The rest is for what arrives until a refusal takes effect.
  const int64_t mark = limits_.memory_limit - limits_.transport_bytes();
  if (resident_bytes_() > mark) ReleaseIdleMemory();
  const int64_t excess = resident_bytes_() - mark;
  const bool refused = excess > 0 && calls_.RefuseNewerArrivals(
                                         Full("MEMORY_FULL", "has no memory free for the upload"));
  // With no newcomer left, someone sends far more than was agreed, and only gRPC can stop that.
  const bool last_resort = !refused && excess > limits_.transport_bytes() / 2;
  set_quota_(last_resort ? limits_.transport_bytes() : limits_.memory_limit);
  return -excess;
}

void MemoryGuard::Watch(const std::stop_token& stop) {
  std::chrono::milliseconds pause;
  do {
    pause = std::chrono::milliseconds(
        std::clamp(Check() / kGrowthPerMs, kShortestPauseMs, kLongestPauseMs));
  } while (SleepUnlessStopped(pause, stop));
}

}  // namespace facet
