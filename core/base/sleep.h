// A pause that can be cut short.

#ifndef FACET_CORE_BASE_SLEEP_H_
#define FACET_CORE_BASE_SLEEP_H_

#include <chrono>
#include <condition_variable>
#include <mutex>
#include <stop_token>

namespace facet {

// Returns false as soon as a stop is requested.
inline bool SleepUnlessStopped(std::chrono::milliseconds duration, const std::stop_token& stop) {
  std::mutex mutex;
  std::unique_lock lock(mutex);
  std::condition_variable_any().wait_for(lock, stop, duration, [] { return false; });
  return !stop.stop_requested();
}

}  // namespace facet

#endif  // FACET_CORE_BASE_SLEEP_H_
