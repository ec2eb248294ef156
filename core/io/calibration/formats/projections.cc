// The left and the right camera's projection matrix, as bare numbers in one file or two.

#include <algorithm>
#include <span>
#include <vector>

#include "core/io/calibration/formats.h"
#include "core/io/calibration/rig.h"

namespace facet {
namespace {

constexpr size_t kCount = Projection().size();

bool AreProjections(const Entries& file) {
  const size_t count = file.Numbers(kWholeText).value_or(std::vector<double>()).size();
  return count == kCount || count == 2 * kCount;
}

absl::StatusOr<Calibration> ReadBareProjections(std::span<const Entries> files,
                                                const CalibrationHints& /*hints*/) {
  std::vector<double> all;
  for (const Entries& file : files) {
    FACET_ASSIGN_OR_RETURN(const std::vector<double> numbers, file.Numbers(kWholeText));
    all.insert(all.end(), numbers.begin(), numbers.end());
  }
  if (all.size() != 2 * kCount) {
    return BadInput("CALIBRATION_INCOMPLETE",
                    "bare numbers must be two projection matrices; give the left camera's twelve, "
                    "and then the right one's");
  }
  Projection left;
  Projection right;
  std::copy_n(all.begin(), kCount, left.begin());
  std::copy_n(all.begin() + kCount, kCount, right.begin());
  FACET_ASSIGN_OR_RETURN(const StereoCamera camera, CameraOfProjections(left, right));
  return Calibration{.rectified = camera};
}

}  // namespace

const CalibrationFormat kProjectionsFormat = {"projection matrix", LengthUnit::kMeter,
                                              Syntax::kBare, AreProjections, ReadBareProjections};

}  // namespace facet
