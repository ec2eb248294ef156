#include "core/eval/measures.h"

#include <cmath>
#include <cstddef>
#include <limits>
#include <numbers>

#include "absl/strings/str_format.h"
#include "core/base/status.h"

namespace facet {
namespace {

struct Displacement {
  static Displacement At(const Field& field, size_t pixel) {
    return {field[0][pixel], field.component_count() == 2 ? field[1][pixel] : 0};
  }

  bool IsKnown() const { return std::isfinite(u) && std::isfinite(v); }
  double Length() const { return std::sqrt(u * u + v * v); }

  double u;
  double v;
};

// Between (u, v, 1) of each. The usual arc cosine would lose half the digits of a small angle.
double AngleInDegrees(Displacement a, Displacement b) {
  const double cross = std::hypot(a.v - b.v, b.u - a.u, a.u * b.v - a.v * b.u);
  return std::atan2(cross, a.u * b.u + a.v * b.v + 1) * 180 / std::numbers::pi;
}

class RunningMean {
 public:
  void Add(double value) {
    sum_ += value;
    ++count_;
  }
  void AddPercent(bool hit) { Add(hit ? 100 : 0); }

  int64_t count() const { return count_; }
  double value() const {
    return count_ > 0 ? sum_ / static_cast<double>(count_)
                      : std::numeric_limits<double>::quiet_NaN();
  }

 private:
  double sum_ = 0;
  int64_t count_ = 0;
};

class ErrorTally {
 public:
  void Add(Displacement estimate, Displacement truth) {
    const double speed = truth.Length();
    const double error = estimate.IsKnown()
                             ? Displacement{estimate.u - truth.u, estimate.v - truth.v}.Length()
                             : std::numeric_limits<double>::infinity();
    density_.AddPercent(estimate.IsKnown());
    bad_half_.AddPercent(error > 0.5);
    bad_1_.AddPercent(error > 1);
    bad_2_.AddPercent(error > 2);
    bad_4_.AddPercent(error > 4);
    outlier_.AddPercent(error > 3 && error > 0.05 * speed);
    if (!estimate.IsKnown()) return;
    error_.Add(error);
    squared_error_.Add(error * error);
    angle_.Add(AngleInDegrees(estimate, truth));
    ErrorAtSpeed(speed).Add(error);
  }

  Measures Total() const {
    return {.pixel_count = density_.count(),
            .density_percent = density_.value(),
            .mean_error = error_.value(),
            .rms_error = std::sqrt(squared_error_.value()),
            .bad_half_percent = bad_half_.value(),
            .bad_1_percent = bad_1_.value(),
            .bad_2_percent = bad_2_.value(),
            .bad_4_percent = bad_4_.value(),
            .outlier_percent = outlier_.value(),
            .mean_angle_degrees = angle_.value(),
            .mean_error_s0_10 = slow_error_.value(),
            .mean_error_s10_40 = medium_error_.value(),
            .mean_error_s40_plus = fast_error_.value()};
  }

 private:
  RunningMean& ErrorAtSpeed(double speed) {
    if (speed < 10) return slow_error_;
    return speed <= 40 ? medium_error_ : fast_error_;
  }

  RunningMean density_, bad_half_, bad_1_, bad_2_, bad_4_, outlier_;
  RunningMean error_, squared_error_, angle_, slow_error_, medium_error_, fast_error_;
};

template <typename T>
absl::Status CheckSizeAgainstTruth(const char* name, const Raster<T>& raster, const Field& truth) {
  if (raster.width() == truth.width() && raster.height() == truth.height()) return absl::OkStatus();
  return BadInput(
      "FIELD_SIZE_MISMATCH",
      absl::StrFormat("`%s` is %dx%d but `truth` is %dx%d; they must be the same size", name,
                      raster.width(), raster.height(), truth.width(), truth.height()));
}

absl::Status CheckComparable(const Field& estimate, const Field& truth,
                             const Raster<uint8_t>& mask) {
  const int count = truth.component_count();
  if (estimate.component_count() != count || count < 1 || count > 2) {
    return BadInput("FIELD_COMPONENT_MISMATCH",
                    absl::StrFormat("`estimate` and `truth` have %d and %d components; both must "
                                    "be disparity (1) or both flow (2)",
                                    estimate.component_count(), count));
  }
  for (int c = 0; c < count; ++c) {
    FACET_RETURN_IF_ERROR(CheckSizeAgainstTruth("truth", truth[c], truth));
    FACET_RETURN_IF_ERROR(CheckSizeAgainstTruth("estimate", estimate[c], truth));
  }
  return mask.empty() ? absl::OkStatus() : CheckSizeAgainstTruth("mask", mask, truth);
}

}  // namespace

absl::StatusOr<Measures> Evaluate(const Field& estimate, const Field& truth,
                                  const Raster<uint8_t>& mask) {
  FACET_RETURN_IF_ERROR(CheckComparable(estimate, truth, mask));
  ErrorTally tally;
  for (size_t pixel = 0; pixel < truth[0].size(); ++pixel) {
    const Displacement expected = Displacement::At(truth, pixel);
    if (expected.IsKnown() && (mask.empty() || mask[pixel] != 0)) {
      tally.Add(Displacement::At(estimate, pixel), expected);
    }
  }
  const Measures measures = tally.Total();
  if (measures.pixel_count == 0) {
    return BadInput("NO_KNOWN_TRUTH", mask.empty() ? "`truth` has no known pixel to compare with"
                                                   : "`mask` keeps no known pixel of `truth`");
  }
  return measures;
}

}  // namespace facet
