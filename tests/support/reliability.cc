#include "tests/support/reliability.h"
#include "tests/worlds/verdicts.h"

#include <algorithm>
#include <cmath>

namespace facet {

void Reliability::Add(const Result& result, const Field& truth) {
  const Raster<Verdict> verdicts = VerdictsOf(result.field, truth);
  const auto unjudged = std::ranges::count(verdicts.values(), Verdict::kNoTruth);
  const double share = 1 / static_cast<double>(verdicts.size() - unjudged);
  for (size_t i = 0; i < verdicts.size(); ++i) {
    if (verdicts[i] == Verdict::kNoTruth) continue;
    const int level = result.confidence[i];
    const auto add_to = [&](Bin& bin) {
      bin.share += share;
      bin.stated += share * level / 255;
      bin.right += verdicts[i] == Verdict::kRight ? share : 0;
    };
    add_to(bins_[level * kBins / 256]);
    if (level >= kSure) add_to(sure_);
  }
  ++scenes_;
}

double Reliability::Gap() const {
  double gap = 0;
  for (const Bin& bin : bins_) gap += std::abs(bin.stated - bin.right);
  return 100 * gap / scenes_;
}

}  // namespace facet
