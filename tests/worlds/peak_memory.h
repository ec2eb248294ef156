// How much memory a piece of work needs.

#ifndef FACET_TESTS_WORLDS_PEAK_MEMORY_H_
#define FACET_TESTS_WORLDS_PEAK_MEMORY_H_

#include <cstdint>
#include <functional>

namespace facet {

// How far the process's resident memory rises while `work` runs. Nothing else may run meanwhile.
int64_t PeakBytesOf(const std::function<void()>& work);

}  // namespace facet

#endif  // FACET_TESTS_WORLDS_PEAK_MEMORY_H_
