// The standard error measures of Middlebury, KITTI and Sintel, for disparity and flow alike.

#ifndef FACET_CORE_EVAL_MEASURES_H_
#define FACET_CORE_EVAL_MEASURES_H_

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <limits>
#include <vector>

#include "absl/status/statusor.h"
#include "facet/options.h"
#include "facet/raster.h"

namespace facet {

// One pixel of a field. Disparity is (d, 0).
struct FieldValue {
  static FieldValue At(const Field& field, size_t pixel) {
    return {field[0][pixel], field.component_count() == 2 ? field[1][pixel] : 0};
  }

  bool IsKnown() const { return std::isfinite(u) && std::isfinite(v); }
  double Length() const { return std::sqrt(u * u + v * v); }

  // Infinite if this value is unknown.
  double ErrorAgainst(FieldValue truth) const {
    return IsKnown() ? FieldValue{u - truth.u, v - truth.v}.Length()
                     : std::numeric_limits<double>::infinity();
  }

  double u;
  double v;
};

// A pixel's error is the length of estimate minus truth, in pixels: for flow, its endpoint error.
//
// A pixel counts if its truth is known and the mask keeps it. Where its estimate is unknown, it is
// wrong in every rate and left out of every mean, so read the means together with the density.
// A mean over no pixels is NaN.
struct Measures {
  int64_t pixel_count = 0;     // The pixels that count.
  double density_percent = 0;  // Those with an estimate.

  double mean_error = 0;
  double rms_error = 0;

  // Middlebury stereo: errors over 0.5, 1, 2 and 4 px.
  double bad_half_percent = 0;
  double bad_1_percent = 0;
  double bad_2_percent = 0;
  double bad_4_percent = 0;

  // KITTI: errors over both 3 px and 5% of the truth's length.
  double outlier_percent = 0;

  // Middlebury flow: the mean angle between (u, v, 1) and the truth's. Disparity is (d, 0, 1).
  double mean_angle_degrees = 0;

  // Sintel: the mean error where the truth's length is under 10 px, from 10 to 40, and over 40.
  double mean_error_s0_10 = 0;
  double mean_error_s10_40 = 0;
  double mean_error_s40_plus = 0;
};

// A value is unknown unless all its components are finite. The mask keeps the pixels where it is
// not 0; an empty one keeps all.
// Fails with the reason FIELD_COMPONENT_MISMATCH, FIELD_SIZE_MISMATCH or NO_KNOWN_TRUTH.
absl::StatusOr<Measures> Evaluate(const Field& estimate, const Field& truth,
                                  const Raster<uint8_t>& mask = {});

// 255 where the image is white and 0 elsewhere. Grey is left out because Middlebury's masks mark
// occluded pixels with 128. Errors name the path.
absl::StatusOr<Raster<uint8_t>> LoadTruthMask(const std::filesystem::path& path);

// How one member of Measures is reported.
struct MeasureSpec {
  const char* key;  // The member's name.
  double Measures::* value;
  const char* unit;
  const char* meaning;
  const char* benchmark;  // Who publishes it, and under what name. Empty if none does.
};

// The measures that are customary for the problem, less the pixel count.
std::vector<MeasureSpec> MeasuresFor(Problem problem);

}  // namespace facet

#endif  // FACET_CORE_EVAL_MEASURES_H_
