#include "core/pipeline/check_inputs.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <string>

#include "core/base/simd.h"
#include "core/base/status.h"
#include "core/geometry/check_calibration.h"
#include "core/image/displacement.h"
#include "core/image/gaps.h"
#include "core/pipeline/option_table.h"
#include "core/pipeline/validate.h"

namespace facet {
namespace {

// Stages index pixels with 32 bits, and shifts with 16.
constexpr size_t kMaxPixels = size_t{1} << 30;
constexpr int kMaxSide = std::numeric_limits<int16_t>::max();

// Whether any value is finite but beyond belief. Unlike a search, this loop vectorises.
bool HasHugeValues(const Raster<float>& raster, Context& context) {
  const auto count_in_row = [&](int y) {
    return Vectorized([values = std::span(raster.row(y), raster.width())] {
      int count = 0;
      for (const float v : values) count += std::abs(v) > kMaxMagnitude && std::isfinite(v) ? 1 : 0;
      return count;
    });
  };
  return context.SumRows(raster, count_in_row) > 0;
}

absl::Status CheckInitial(Problem problem, const Field& initial, const char* image_subject,
                          const Image& image, Context& context) {
  if (initial.component_count() != ComponentsOf(problem)) {
    return BadInput(
        "FIELD_INVALID", "`initial` has %d values a pixel, but %s has %d; give a %s field",
        initial.component_count(), NameOf(problem), ComponentsOf(problem), NameOf(problem));
  }
  for (const Raster<float>& component : initial.components) {
    FACET_RETURN_IF_ERROR(CheckSameSize("FIELD_SIZE_MISMATCH", image_subject, SizeOf(image),
                                        "`initial`", SizeOf(component)));
  }
  const auto huge = [&](const Raster<float>& values) { return HasHugeValues(values, context); };
  if (std::ranges::any_of(initial.components, huge)) {
    return BadInput(
        "FIELD_INVALID",
        "`initial` holds values of over %.0f pixels; mark unknown values as NaN or infinity",
        kMaxMagnitude);
  }
  return absl::OkStatus();
}

absl::Status CheckGeometry(const Plan& plan, const Image& one,
                           const std::optional<Calibration>& calibration) {
  if (!calibration) return ValidateUncalibrated(plan.request);
  if (plan.problem != Problem::kDisparity)
    return BadInput("OPTION_NOT_APPLICABLE", "`calibration` does not apply to flow; leave it out");
  return CheckCalibration(*calibration, one.width(), one.height(), plan.rectify);
}

}  // namespace

absl::Status CheckImage(const char* name, const Image& image, Context& context) {
  context.Poll();
  const size_t channels = image.channels.size();
  const auto misfits = [&](const Raster<float>& other) { return SizeOf(other) != SizeOf(image); };
  if ((channels != 1 && channels != 3) || image.channels[0].empty() ||
      std::ranges::any_of(image.channels, misfits)) {
    return BadInput("IMAGE_INVALID",
                    "%s must hold one or three channels of the same size, with at least one pixel",
                    name);
  }
  if (image.channels[0].size() > kMaxPixels || std::max(image.width(), image.height()) > kMaxSide) {
    return BadInput("IMAGE_TOO_LARGE",
                    "%s is %dx%d, but the solver takes at most %d pixels a side and %d in all; "
                    "shrink or crop it",
                    name, image.width(), image.height(), kMaxSide, kMaxPixels);
  }
  if (!image.mask.empty()) {
    FACET_RETURN_IF_ERROR(
        CheckSameSize("MASK_SIZE_MISMATCH", name, SizeOf(image), "`mask`", SizeOf(image.mask)));
  }
  if (!HasData(image)) {
    return BadInput("IMAGE_INVALID",
                    "%s holds NaN, infinite or huge samples alone; they should lie from 0 to 1",
                    name);
  }
  return absl::OkStatus();
}

absl::Status CheckInputs(const Plan& plan, const StepInputs& inputs, Context& context) {
  const Image& one = *inputs.images[0];
  const Image& other = *inputs.images[1];
  const Problem problem = plan.problem;
  const char* first = problem == Problem::kFlow ? "`frame1`" : "`left`";
  const char* second = problem == Problem::kFlow ? "`frame2`" : "`right`";
  FACET_RETURN_IF_ERROR(CheckImage(first, one, context));
  FACET_RETURN_IF_ERROR(CheckImage(second, other, context));
  FACET_RETURN_IF_ERROR(
      CheckSameSize("IMAGE_SIZE_MISMATCH", first, SizeOf(one), second, SizeOf(other)));
  FACET_RETURN_IF_ERROR(CheckGeometry(plan, one, inputs.calibration));
  if (!inputs.initial_confidence.empty()) {
    if (inputs.initial.empty()) return NeedsInitial("`initial_confidence`");
    FACET_RETURN_IF_ERROR(CheckSameSize("FIELD_SIZE_MISMATCH", first, SizeOf(one),
                                        "`initial_confidence`", SizeOf(inputs.initial_confidence)));
  }
  return inputs.initial.empty() ? absl::OkStatus()
                                : CheckInitial(problem, inputs.initial, first, one, context);
}

absl::Status NeedsInitial(const std::string& name) {
  return BadInput("OPTION_NOT_APPLICABLE", name + " needs `initial`; add it, or leave both out");
}

absl::Status CheckSameSize(std::string_view reason, std::string_view subject, RasterSize size,
                           std::string_view other_subject, RasterSize other_size) {
  if (size == other_size) return absl::OkStatus();
  return BadInput(reason, "%s is %dx%d but %s is %dx%d; they must be the same size",
                  std::string(subject), size.width, size.height, std::string(other_subject),
                  other_size.width, other_size.height);
}

}  // namespace facet
