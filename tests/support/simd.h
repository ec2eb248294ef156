// Running a test body on each instruction set.

#ifndef FACET_TESTS_SUPPORT_SIMD_H_
#define FACET_TESTS_SUPPORT_SIMD_H_

#include "gtest/gtest.h"
#include "hwy/targets.h"

namespace facet::test {

// Calls `body` once for each target that was compiled and that this CPU runs, the portable one too.
template <typename Body>
void ForEachSimdTarget(Body body) {
  struct Restore {
    ~Restore() { hwy::SetSupportedTargetsForTest(0); }
  } const restore;
  for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
    SCOPED_TRACE(hwy::TargetName(target));
    hwy::SetSupportedTargetsForTest(target);
    body();
  }
}

}  // namespace facet::test

#endif  // FACET_TESTS_SUPPORT_SIMD_H_
