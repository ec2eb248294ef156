// Random numbers as pure functions of a key. Unlike the distributions of <random>, they are the
// same under every standard library, and can be drawn in any order.

#ifndef FACET_CORE_BASE_RANDOM_H_
#define FACET_CORE_BASE_RANDOM_H_

#include <cstdint>

namespace facet {

// The index-th output of the SplitMix64 generator that starts from `seed`.
constexpr uint64_t RandomBits(uint64_t seed, uint64_t index) {
  uint64_t bits = seed + (index + 1) * 0x9e3779b97f4a7c15;
  bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9;
  bits = (bits ^ (bits >> 27)) * 0x94d049bb133111eb;
  return bits ^ (bits >> 31);
}

// Uniform in [0, 1).
constexpr double RandomFraction(uint64_t seed, uint64_t index) {
  return static_cast<double>(RandomBits(seed, index) >> 11) * 0x1p-53;
}

}  // namespace facet

#endif  // FACET_CORE_BASE_RANDOM_H_
