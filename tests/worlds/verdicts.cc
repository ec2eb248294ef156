#include "tests/worlds/verdicts.h"

#include "core/eval/measures.h"
#include "core/matching/confidence/weights.h"

namespace facet {

Raster<Verdict> VerdictsOf(const Field& estimate, const Field& truth) {
  Raster<Verdict> verdicts(truth.width(), truth.height(), Verdict::kNoTruth);
  for (size_t i = 0; i < verdicts.size(); ++i) {
    const FieldValue real = FieldValue::At(truth, i);
    if (!real.IsKnown()) continue;
    const double miss = FieldValue::At(estimate, i).ErrorAgainst(real);
    const auto length = static_cast<float>(real.Length());
    verdicts[i] =
        miss * miss <= SquaredTolerance(length * length) ? Verdict::kRight : Verdict::kWrong;
  }
  return verdicts;
}

}  // namespace facet
