// Times one call by the wall clock.

#ifndef FACET_BENCH_STOPWATCH_H_
#define FACET_BENCH_STOPWATCH_H_

#include <chrono>

namespace facet::bench {

template <typename Call>
double Milliseconds(Call call) {
  const auto start = std::chrono::steady_clock::now();
  call();
  return std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now() - start)
      .count();
}

}  // namespace facet::bench

#endif  // FACET_BENCH_STOPWATCH_H_
