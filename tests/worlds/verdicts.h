// Which values of a field are right, in the sense of the confidence.

#ifndef FACET_TESTS_WORLDS_VERDICTS_H_
#define FACET_TESTS_WORLDS_VERDICTS_H_

#include <cstdint>

#include "facet/raster.h"

namespace facet {

enum class Verdict : uint8_t { kNoTruth, kWrong, kRight };

// A value is right within 1 px, or 5% of the truth's length. The fields have the same shape.
Raster<Verdict> VerdictsOf(const Field& estimate, const Field& truth);

}  // namespace facet

#endif  // FACET_TESTS_WORLDS_VERDICTS_H_
