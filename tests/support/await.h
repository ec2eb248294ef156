// Waiting with a deadline.

#ifndef FACET_TESTS_SUPPORT_AWAIT_H_
#define FACET_TESTS_SUPPORT_AWAIT_H_

#include <chrono>
#include <cstdlib>
#include <functional>
#include <iostream>
#include <thread>

namespace facet::test {

// Only what hangs takes this long, on any machine.
inline constexpr std::chrono::minutes kPatience(2);

// Ends the program when patience runs out, since a test's clean-up would wait for what hangs.
inline void Await(const std::function<bool()>& condition, const char* file = __builtin_FILE(),
                  int line = __builtin_LINE()) {
  const auto deadline = std::chrono::steady_clock::now() + kPatience;
  while (!condition()) {
    if (std::chrono::steady_clock::now() > deadline) {
      std::cerr << file << ":" << line << ": waited in vain\n";
      std::abort();
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
}

}  // namespace facet::test

#endif  // FACET_TESTS_SUPPORT_AWAIT_H_
