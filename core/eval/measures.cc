#include "core/eval/measures.h"

#include <array>
#include <cmath>
#include <cstddef>
#include <numbers>

#include "core/base/status.h"
#include "core/pipeline/check_inputs.h"
#include "facet/io.h"

namespace facet {
namespace {

template <typename T>
absl::Status CheckSizeAgainstTruth(const char* subject, const Raster<T>& raster,
                                   const Field& truth) {
  return CheckSameSize("FIELD_SIZE_MISMATCH", subject, SizeOf(raster), "`truth`", SizeOf(truth));
}

// Both must be disparity or both flow, with components of one size.
absl::Status CheckComparable(const Field& estimate, const Field& truth) {
  const int count = truth.component_count();
  if (estimate.component_count() != count || count < 1 || count > 2) {
    return BadInput("FIELD_COMPONENT_MISMATCH",
                    "`estimate` and `truth` have %d and %d components; both must be disparity (1) "
                    "or both flow (2)",
                    estimate.component_count(), count);
  }
  for (int c = 0; c < count; ++c) {
    FACET_RETURN_IF_ERROR(CheckSizeAgainstTruth("`truth`", truth[c], truth));
    FACET_RETURN_IF_ERROR(CheckSizeAgainstTruth("`estimate`", estimate[c], truth));
  }
  return absl::OkStatus();
}

// Between (u, v, 1) of each. The usual arc cosine would lose half the digits of a small angle.
double AngleInDegrees(FieldValue a, FieldValue b) {
  const double cross = std::hypot(a.v - b.v, b.u - a.u, a.u * b.v - a.v * b.u);
  return std::atan2(cross, a.u * b.u + a.v * b.v + 1) * 180 / std::numbers::pi;
}

struct Mean {
  void Add(double value) {
    sum += value;
    ++count;
  }
  void AddPercent(bool holds) { Add(holds ? 100 : 0); }
  double value() const { return count > 0 ? sum / static_cast<double>(count) : NAN; }

  double sum = 0;
  int64_t count = 0;
};

}  // namespace

absl::StatusOr<Measures> Evaluate(const Field& estimate, const Field& truth,
                                  const Raster<uint8_t>& mask) {
  FACET_RETURN_IF_ERROR(CheckComparable(estimate, truth));
  if (!mask.empty()) FACET_RETURN_IF_ERROR(CheckSizeAgainstTruth("`mask`", mask, truth));
  std::array<Mean, 4> bad;  // Over 0.5, 1, 2 and 4 px.
  std::array<Mean, 3> by_speed;
  Mean density;
  Mean outliers;
  Mean errors;
  Mean squares;
  Mean angles;
  for (size_t pixel = 0; pixel < truth[0].size(); ++pixel) {
    const FieldValue expected = FieldValue::At(truth, pixel);
    if (!expected.IsKnown() || (!mask.empty() && mask[pixel] == 0)) continue;
    const FieldValue found = FieldValue::At(estimate, pixel);
    const double speed = expected.Length();
    const double error = found.ErrorAgainst(expected);
    density.AddPercent(found.IsKnown());
    for (int i = 0; i < 4; ++i) bad[i].AddPercent(error > 0.5 * (1 << i));
    outliers.AddPercent(error > 3 && error > 0.05 * speed);
    if (!found.IsKnown()) continue;
    errors.Add(error);
    squares.Add(error * error);
    angles.Add(AngleInDegrees(found, expected));
    by_speed[speed < 10 ? 0 : speed <= 40 ? 1 : 2].Add(error);
  }
  if (density.count == 0) {
    return BadInput("NO_KNOWN_TRUTH", mask.empty() ? "`truth` has no known pixel to compare with"
                                                   : "`mask` keeps no known pixel of `truth`");
  }
  return Measures{.pixel_count = density.count,
                  .density_percent = density.value(),
                  .mean_error = errors.value(),
                  .rms_error = std::sqrt(squares.value()),
                  .bad_half_percent = bad[0].value(),
                  .bad_1_percent = bad[1].value(),
                  .bad_2_percent = bad[2].value(),
                  .bad_4_percent = bad[3].value(),
                  .outlier_percent = outliers.value(),
                  .mean_angle_degrees = angles.value(),
                  .mean_error_s0_10 = by_speed[0].value(),
                  .mean_error_s10_40 = by_speed[1].value(),
                  .mean_error_s40_plus = by_speed[2].value()};
}

absl::StatusOr<Raster<uint8_t>> LoadTruthMask(const std::filesystem::path& path) {
  constexpr float kWhite = 254.5F / 255;
  FACET_ASSIGN_OR_RETURN(const Image image, LoadImage(path));
  Raster<uint8_t> mask(image.width(), image.height(), 255);
  for (const Raster<float>& channel : image.channels) {
    for (size_t pixel = 0; pixel < mask.size(); ++pixel) {
      if (!(channel[pixel] >= kWhite)) mask[pixel] = 0;
    }
  }
  return mask;
}

std::vector<MeasureSpec> MeasuresFor(Problem problem) {
  if (problem == Problem::kDisparity) {
    return {
        {"density_percent", &Measures::density_percent, "%", "With an estimate", ""},
        {"mean_error", &Measures::mean_error, "px", "Mean error", "Middlebury avgerr"},
        {"rms_error", &Measures::rms_error, "px", "Root mean square error", "Middlebury rms"},
        {"bad_half_percent", &Measures::bad_half_percent, "%", "Error over 0.5 px",
         "Middlebury bad 0.5"},
        {"bad_1_percent", &Measures::bad_1_percent, "%", "Error over 1 px", "Middlebury bad 1.0"},
        {"bad_2_percent", &Measures::bad_2_percent, "%", "Error over 2 px", "Middlebury bad 2.0"},
        {"bad_4_percent", &Measures::bad_4_percent, "%", "Error over 4 px", "Middlebury bad 4.0"},
        {"outlier_percent", &Measures::outlier_percent, "%", "Error over 3 px and 5%", "KITTI D1"},
    };
  }
  return {
      {"density_percent", &Measures::density_percent, "%", "With an estimate", ""},
      {"mean_error", &Measures::mean_error, "px", "Mean endpoint error",
       "Middlebury EE, Sintel EPE"},
      {"mean_angle_degrees", &Measures::mean_angle_degrees, "deg", "Mean angular error",
       "Middlebury AE"},
      {"bad_half_percent", &Measures::bad_half_percent, "%", "Error over 0.5 px",
       "Middlebury R0.5"},
      {"bad_1_percent", &Measures::bad_1_percent, "%", "Error over 1 px", "Middlebury R1.0"},
      {"bad_2_percent", &Measures::bad_2_percent, "%", "Error over 2 px", "Middlebury R2.0"},
      {"outlier_percent", &Measures::outlier_percent, "%", "Error over 3 px and 5%", "KITTI Fl"},
      {"mean_error_s0_10", &Measures::mean_error_s0_10, "px", "Mean error, motion under 10 px",
       "Sintel s0-10"},
      {"mean_error_s10_40", &Measures::mean_error_s10_40, "px", "Mean error, motion of 10 to 40 px",
       "Sintel s10-40"},
      {"mean_error_s40_plus", &Measures::mean_error_s40_plus, "px", "Mean error, motion over 40 px",
       "Sintel s40+"},
  };
}

}  // namespace facet
