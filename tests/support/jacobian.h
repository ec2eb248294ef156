// Checks a fit's slopes against finite differences.

#ifndef FACET_TESTS_SUPPORT_JACOBIAN_H_
#define FACET_TESTS_SUPPORT_JACOBIAN_H_

#include "core/fitting/normal_equations.h"
#include "gtest/gtest.h"

namespace facet::test {

// linearise(change) gives the Linearised miss of the model after that change of its unknowns.
template <int kSize, typename Linearise>
void ExpectTrueSlopes(Linearise linearise) {
  constexpr double kStep = 1e-6;
  const Unknowns<kSize> slopes = linearise(Unknowns<kSize>::Zero()).slopes;
  ASSERT_GT(slopes.norm(), 0);
  for (int i = 0; i < kSize; ++i) {
    const Unknowns<kSize> step = kStep * Unknowns<kSize>::Unit(i);
    const double fall = linearise(-step).miss - linearise(step).miss;
    EXPECT_NEAR(slopes[i], fall / (2 * kStep), 1e-6 * slopes.norm()) << "unknown " << i;
  }
}

}  // namespace facet::test

#endif  // FACET_TESTS_SUPPORT_JACOBIAN_H_
