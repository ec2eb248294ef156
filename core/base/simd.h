// Compiles plain loops once for each instruction set, and picks one at run time.
//
// Kernels that need shuffles or horizontal operations are written with Highway's vector types. The
// rest are loops that the compiler vectorises. It never reorders floating-point operations, and the
// build turns off fusing them, so every instruction set gives the same bits.

#ifndef FACET_CORE_BASE_SIMD_H_
#define FACET_CORE_BASE_SIMD_H_

#include <cstring>
#include <string>
#include "hwy/targets.h"

namespace facet {
namespace simd_internal {

#if HWY_ARCH_X86_64
template <typename Body>
[[gnu::flatten, gnu::target("avx2,bmi,bmi2,avx512f,avx512vl,avx512dq,avx512bw")]] auto RunAvx512(
    const Body body) {
  return body();
}

template <typename Body>
[[gnu::flatten, gnu::target("avx2,bmi,bmi2")]] auto RunAvx2(const Body body) {
  return body();
}
#endif

// Highway's choice, so that one switch moves both kinds of kernel in tests.
int64_t BestTarget();

}  // namespace simd_internal

// The instruction set that the kernels use here, such as "AVX2".
std::string SimdTarget();

// Runs `body`, and all that it can inline, compiled for the best instruction set of this CPU.
template <typename Body>
auto Vectorized(const Body& body) {
#if HWY_ARCH_X86_64
  const int64_t target = simd_internal::BestTarget();
  if (target <= HWY_AVX3) return simd_internal::RunAvx512(body);
  if (target <= HWY_AVX2) return simd_internal::RunAvx2(body);
#endif
  return body();
}

// Calls body(i) for begin to end - 1, vectorised. No iteration may read what another writes. The
// body should capture by value: a store could change whatever it holds a reference to.
template <typename Body>
void VectorFor(int begin, int end, const Body& body) {
  Vectorized([begin, end, body] {
#pragma omp simd
    for (int i = begin; i < end; ++i) body(i);
  });
}

// Four floats that lie side by side, for loops that read from scattered places.
using Quad [[gnu::vector_size(16)]] = float;

inline Quad LoadQuad(const float* values) {
  Quad quad;
  std::memcpy(&quad, values, sizeof(Quad));
  return quad;
}

// These take values where the standard ones take references, which often stops the vectoriser.
template <typename T>
constexpr T Min(T a, T b) {
  return b < a ? b : a;
}
template <typename T>
constexpr T Max(T a, T b) {
  return a < b ? b : a;
}
template <typename T>
constexpr T Clamp(T value, T low, T high) {
  return Min(Max(value, low), high);
}
// Evaluates both values, so that the choice is a blend and not a branch.
template <typename T>
constexpr T Select(bool condition, T yes, T no) {
  return condition ? yes : no;
}

// The nearest whole number, for magnitudes below 2^22. Unlike std::lround it needs no library call.
constexpr int Round(float value) {
  constexpr float kShift = 12582912;  // Adding 1.5 * 2^23 pushes the fraction out of the mantissa.
  return static_cast<int>(value + kShift - kShift);
}

}  // namespace facet

#endif  // FACET_CORE_BASE_SIMD_H_
