#include "server/thread_room.h"

#include <pthread.h>

#include <algorithm>
#include <latch>
#include <system_error>
#include <thread>
#include <vector>

#include "absl/strings/str_format.h"
#include "core/base/status.h"

namespace facet {
namespace {

// gRPC has a pool with a thread for each of up to 32 cores, and one half as large. The 16 cover its
// timers and executors, the metrics port and the server's own watchers.
int OtherThreads() {
  return 16 + 3 * static_cast<int>(std::min(std::thread::hardware_concurrency(), 32U)) / 2;
}

void* AwaitRelease(void* release) {
  static_cast<std::latch*>(release)->wait();
  return nullptr;
}

}  // namespace

absl::Status CheckRoomForThreads(int workers) {
  // Not std::thread: it touches the heap, and malloc would keep 64 MiB of address space for each.
  std::vector<pthread_t> threads(workers + OtherThreads());
  std::latch release(1);
  size_t started = 0;
  int error = 0;
  for (; started < threads.size(); ++started) {
    error = pthread_create(&threads[started], nullptr, AwaitRelease, &release);
    if (error != 0) break;
  }
  release.count_down();
  for (size_t i = 0; i < started; ++i) pthread_join(threads[i], nullptr);
  if (error == 0) return absl::OkStatus();
  return Error(
      absl::StatusCode::kResourceExhausted, "THREADS_UNAVAILABLE",
      absl::StrFormat("cannot start %d threads, %d of them workers, but only %d (%s); run "
                      "fewer solves at once, or raise the limits on processes and "
                      "address space (ulimit -u, ulimit -v)",
                      threads.size(), workers, started, std::generic_category().message(error)));
}

}  // namespace facet
