// Keeps uploads from taking the process over its memory limit.
//
// gRPC tells a request's size only when all of it is in memory, so nothing can be reserved for it
// before. gRPC's own quota would bound the uploads, but it resets streams at random, open sequences
// among them. So uploads may use whatever memory is free, and the newest give way when it runs out.

#ifndef FACET_SERVER_MEMORY_GUARD_H_
#define FACET_SERVER_MEMORY_GUARD_H_

#include <cstdint>
#include <functional>
#include <stop_token>
#include <thread>

#include "server/call_registry.h"
#include "server/server_options.h"

namespace facet {

class MemoryGuard {
 public:
  // `set_quota` bounds the transport's buffers. `calls` must outlive the guard.
  MemoryGuard(const ServerLimits& limits, CallRegistry& calls,
              std::function<int64_t()> resident_bytes, std::function<void(int64_t)> set_quota);

 private:
  // Returns how much the process may grow before there is anything to do.
  int64_t Check();
  void Watch(const std::stop_token& stop);

  const ServerLimits limits_;
  CallRegistry& calls_;
  const std::function<int64_t()> resident_bytes_;
  const std::function<void(int64_t)> set_quota_;
  std::jthread watcher_;  // Last, so that it is joined first.
};

}  // namespace facet

#endif  // FACET_SERVER_MEMORY_GUARD_H_
