// Elementary functions that give the same bits on every CPU, which the C library's do not. The
// float versions vectorise.

#ifndef FACET_CORE_BASE_MATH_H_
#define FACET_CORE_BASE_MATH_H_

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <numbers>

#include "core/base/simd.h"

namespace facet {

template <typename T>
constexpr T Square(T value) {
  return value * value;
}

// A soft threshold: 0 at `from` and before it, 1 at `to` and past it, and linear between them.
constexpr float Ramp(float value, float from, float to) {
  return Clamp((value - from) * (1 / (to - from)), 0.F, 1.F);
}

constexpr double Ramp(double value, double from, double to) {
  return std::clamp((value - from) / (to - from), 0.0, 1.0);
}

// The value that would have this index if the values were sorted. It reorders them.
template <typename Values>
auto Ranked(Values&& values, size_t rank) {
  const auto at = values.begin() + static_cast<ptrdiff_t>(rank);
  std::ranges::nth_element(values, at);
  return *at;
}

// Good to 0.01.
constexpr float Log2(float value) {
  const auto bits = std::bit_cast<int32_t>(value);
  const float fraction = static_cast<float>(bits & 0x7fffff) * 0x1p-23F;
  return static_cast<float>((bits >> 23) - 127) + fraction + 0.346F * fraction * (1 - fraction);
}

// Good to eight decimals.
inline double Log2(double value) {
  int exponent = 0;
  const double mantissa = std::frexp(value, &exponent);
  const double t = (mantissa - 1) / (mantissa + 1);
  double series = 0;
  for (int power = 15; power > 0; power -= 2) series = series * t * t + 1.0 / power;
  return exponent + 2 * std::numbers::log2e * t * series;
}

// The probability that has these log-odds, to a percent or two.
constexpr float Logistic(float log_odds) {
  float against = 1 - Clamp(log_odds, -8.F, 8.F) / 256;
#pragma GCC unroll 8
  for (int i = 0; i < 8; ++i) against *= against;
  return 1 / (1 + against);
}

}  // namespace facet

#endif  // FACET_CORE_BASE_MATH_H_
