// Whether a confidence means what it says: that so large a share of such values is right.

#ifndef FACET_TESTS_SUPPORT_RELIABILITY_H_
#define FACET_TESTS_SUPPORT_RELIABILITY_H_

#include <array>

#include "core/eval/measures.h"
#include "facet/result.h"

namespace facet {

// Sums over scenes, which count equally however much truth they have.
class Reliability {
 public:
  static constexpr int kBins = 10;
  static constexpr int kSure = 230;  // 90%.

  // Shares of a scene: its pixels, and those of them that are said to be right, and that are.
  struct Bin {
    double share = 0;
    double stated = 0;
    double right = 0;
  };

  void Add(const Result& result, const Field& truth);

  bool empty() const { return scenes_ == 0; }
  const std::array<Bin, kBins>& bins() const { return bins_; }  // By rising confidence.

  double SurePercent() const { return 100 * sure_.share / scenes_; }
  double WrongPercentOfSure() const { return 100 * (1 - sure_.right / sure_.share); }
  // The mean difference between the stated and the real chance over the bins, in points.
  double Gap() const;

 private:
  int scenes_ = 0;
  std::array<Bin, kBins> bins_;
  Bin sure_;
};

}  // namespace facet

#endif  // FACET_TESTS_SUPPORT_RELIABILITY_H_
