#include "core/matching/inspect/rows.h"

#include <cmath>

#include "absl/strings/str_format.h"
#include "core/fitting/loss.h"
#include "core/fitting/normal_equations.h"

namespace facet {
namespace {

// Good rigs are off by up to half a row at these sizes.
constexpr float kMostRowsApart = 0.75F;
constexpr float kMostTilt = 1.05F;  // The rows apart away from the middle.
// A view that is taller by this share is wider too, which adds a ramp to the disparities.
constexpr double kMostGrowth = 0.01;
// Blur and repeating patterns scatter the probes, and some offset always fits those a little better
// than none does. A real one has this many times the support.
constexpr double kLeastGain = 1.5;
constexpr double kStiffness = 1000;  // For probes that leave a slope open, as along a line.

// An offset and a rotation, by least squares that forgets the outliers step by step.
AffineModel FitVerticalOffset(const std::vector<Probe>& probes) {
  AffineModel model = {.offset = Quantile(probes, 0.5, &Probe::dy)};
  for (const double scale : {4.0, 2.0, 1.0, 0.5, 0.5}) {
    NormalEquations<3> equations;
    for (const Probe& p : probes) {
      const double miss = p.dy - model.At(p.x, p.y);
      equations.Add(RobustLoss<double>{scale * scale}.Weight(miss * miss), {1, p.x, p.y}, p.dy);
    }
    for (const int slope : {1, 2}) equations.Pull(slope, kStiffness);
    const Unknowns<3> fit = equations.Solve();
    model = {fit[0], fit[1], fit[2]};
  }
  return model;
}

// About how many of the probes lie within half a row of the offset.
double SupportOf(const AffineModel& offset, const std::vector<Probe>& probes) {
  double support = 0;
  for (const Probe& p : probes) {
    const double miss = p.dy - offset.At(p.x, p.y);
    support += RobustLoss<double>{0.5 * 0.5}.Agreement(miss * miss);
  }
  return support;
}

}  // namespace

std::optional<RowFault> FindRowFault(const std::vector<Probe>& probes, const Image& left,
                                     bool rectified) {
  // What curves across the image, as in any real rig, the matcher takes up.
  const AffineModel offset = FitVerticalOffset(probes);
  const float rows = Quantile(probes, 0.5, &Probe::dy);
  if (std::abs(rows) > 2 &&
      Quantile(probes, 0.8, [](const Probe& p) { return std::abs(p.dx); }) < 1) {
    return RowFault{
        offset,
        absl::StrFormat("`right` shows points about %.0f rows %s than `left` does but in the same "
                        "columns, so the cameras seem to be above each other; turn both images a "
                        "quarter turn %s",
                        std::abs(rows), rows > 0 ? "lower" : "higher",
                        rows > 0 ? "clockwise" : "anticlockwise"),
        /*hopeless=*/true};
  }

  const auto rows_apart = [&](const Probe& p) {
    return static_cast<float>(std::abs(offset.At(p.x, p.y)));
  };
  const auto rows_at = [&](double x, double y) {
    return offset.At(x * left.width(), y * left.height());
  };
  if (std::abs(rows_at(0.5, 0.5)) < kMostRowsApart && Quantile(probes, 0.6, rows_apart) < kMostTilt)
    return std::nullopt;
  // Any three probes fit an offset and its two slopes.
  if (SupportOf(offset, probes) - 3 < kLeastGain * SupportOf({}, probes)) return std::nullopt;

  const char* cure = rectified ? "calibrate the cameras again, as `calibration` does not fit them"
                               : "rectify the views with their calibration";
  if (std::abs(offset.dy) > kMostGrowth) {
    return RowFault{
        offset,
        absl::StrFormat("`right` shows the scene %.1f%% %s than `left` does, so the lenses differ "
                        "or the rig moved between the two exposures; take both at the same "
                        "instant, or else %s",
                        100 * std::abs(offset.dy), offset.dy > 0 ? "larger" : "smaller", cure),
        /*hopeless=*/true};
  }
  return RowFault{
      offset, absl::StrFormat("`right` shows points %.1f rows lower than `left` does (%.1f at "
                              "the left edge, %.1f at the right, %.1f at the top, %.1f at the "
                              "bottom); %s",
                              rows_at(0.5, 0.5), rows_at(0, 0.5), rows_at(1, 0.5), rows_at(0.5, 0),
                              rows_at(0.5, 1), cure)};
}

}  // namespace facet
