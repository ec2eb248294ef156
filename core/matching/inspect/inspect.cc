#include "core/matching/inspect/inspect.h"

#include <algorithm>
#include <cmath>
#include <string>

#include "absl/strings/str_format.h"
#include "core/matching/inspect/probes.h"
#include "core/regions/moments.h"

namespace facet {
namespace {

constexpr char kNoCorrespondence[] = "NO_CORRESPONDENCE";

// Shares of the cells, of the corners, and of the matched corners.
constexpr double kLeastTextured = 0.08;
constexpr double kLeastMatched = 0.08;
constexpr double kStrays = 0.06;
constexpr size_t kLeastProbes = 6;
// Good rigs are off by up to half a row at these sizes.
constexpr float kMostRowsApart = 0.75F;
constexpr float kMostTilt = 1.05F;  // The rows apart away from the middle.

template <typename Value>
float Quantile(const std::vector<Probe>& probes, double share, Value value) {
  std::vector<float> values(probes.size());
  std::ranges::transform(probes, values.begin(), value);
  const auto at = values.begin() + std::lround(share * static_cast<double>(values.size() - 1));
  std::ranges::nth_element(values, at);
  return *at;
}

// An offset and a rotation, by least squares that forgets the outliers step by step.
AffineModel FitVerticalOffset(const std::vector<Probe>& probes) {
  AffineModel model = {.offset = Quantile(probes, 0.5, &Probe::dy)};
  for (const double scale : {4.0, 2.0, 1.0, 0.5, 0.5}) {
    Moments sums;
    for (const Probe& p : probes) {
      const double miss = (p.dy - model.At(p.x, p.y)) / scale;
      const double w = 1 / ((1 + miss * miss) * (1 + miss * miss));
      sums += {0,
               0,
               w,
               w * p.x,
               w * p.y,
               w * p.x * p.x,
               w * p.x * p.y,
               w * p.y * p.y,
               {{{w * p.dy, w * p.dy * p.x, w * p.dy * p.y, w * p.dy * p.dy}}}};
    }
    model = RegionModel::Fit(sums, /*stiffness=*/1000)[0];
  }
  return model;
}

void CheckRectification(const std::vector<Probe>& probes, const Image& left,
                        Inspection& inspection) {
  // An offset and a tilt. What curves across the image, as in any real rig, the matcher takes up.
  const AffineModel offset = FitVerticalOffset(probes);
  const auto rows_apart = [&](const Probe& p) {
    return static_cast<float>(std::abs(offset.At(p.x, p.y)));
  };
  const auto rows_at = [&](double x) { return offset.At(x, left.height() / 2.0); };
  if (std::abs(rows_at(left.width() / 2.0)) < kMostRowsApart &&
      Quantile(probes, 0.6, rows_apart) < kMostTilt)
    return;
  inspection.vertical_offset = offset;
  inspection.warnings.push_back(
      {"NOT_RECTIFIED",
       absl::StrFormat(
           "`right` shows points %.1f rows lower than `left` does (%.1f at the left edge, %.1f at "
           "the right); rectify the views with their calibration",
           rows_at(left.width() / 2.0), rows_at(0), rows_at(left.width()))});
}

void CheckDisparities(const std::vector<Probe>& probes, std::optional<Range> range,
                      std::vector<Warning>& warnings) {
  const auto disparity = [&](double share) {
    return Quantile(probes, share, [](const Probe& p) { return -p.dx; });
  };
  // Converged cameras give both signs, and a caller who searches only negative ones expects them.
  const bool expected = range && range->min < 0 && range->max <= 0;
  if (disparity(0.97) < 0.5F && disparity(0.5) < -1 && !expected) {
    warnings.push_back(
        {"VIEWS_SWAPPED",
         absl::StrFormat("the disparities are negative, around %.0f, so `left` seems to be the "
                         "right view; swap `left` and `right`",
                         disparity(0.5))});
    return;
  }
  if (!range) return;
  const float slack = 1 + static_cast<float>(range->max - range->min) / 20;
  const bool below = disparity(kStrays) < range->min - slack;
  if (!below && disparity(1 - kStrays) <= range->max + slack) return;
  // The corners are few, so the scene's own extremes lie somewhat further out.
  const float margin = 2 + (disparity(1) - disparity(0)) / 3;
  const std::string minimum =
      below ? absl::StrFormat("`min_disparity` %.0f and ", disparity(0) - margin) : "";
  warnings.push_back(
      {"RANGE_TOO_SMALL",
       absl::StrFormat("disparities reach from %.0f to %.0f, but the range is %d to %d; try %s"
                       "`max_disparity` %.0f, or leave the range out",
                       disparity(0), disparity(1), range->min, range->max, minimum,
                       std::max<float>(range->max, disparity(1) + margin))});
}

void CheckMotions(const std::vector<Probe>& probes, Range range, std::vector<Warning>& warnings) {
  const auto motion = [&](double share) {
    return Quantile(probes, share,
                    [](const Probe& p) { return std::max(std::abs(p.dx), std::abs(p.dy)); });
  };
  if (motion(1 - kStrays) <= 1.1F * range.max + 1) return;
  warnings.push_back(
      {"RANGE_TOO_SMALL",
       absl::StrFormat(
           "motions reach %.0f pixels, but `max_motion` is %d; try %.0f, or leave it out",
           motion(1), range.max, 1.5F * motion(1) + 2)});
}

}  // namespace

Inspection Inspect(Problem problem, const Image& first, const Image& second,
                   std::optional<Range> range, Context& context) {
  Inspection inspection;
  std::vector<Warning>& warnings = inspection.warnings;
  const std::string both =
      problem == Problem::kFlow ? "`frame1` and `frame2`" : "`left` and `right`";
  const bool identical = first.channels == second.channels;
  if (identical)
    warnings.push_back(
        {"IDENTICAL_IMAGES",
         both + " are the same image, so the field is zero; give two different ones"});

  const Survey survey = SurveyPair(problem, first, second, context);
  if (survey.textured < kLeastTextured * survey.cells) {
    inspection.hopeless = true;
    warnings.push_back(
        {"LOW_TEXTURE", both + " have almost no texture to match, so the result is a guess; check "
                               "the exposure and the focus, or project a pattern"});
    return inspection;
  }
  if (identical || survey.cells == 0) return inspection;
  if (static_cast<double>(survey.matched.size()) < kLeastMatched * survey.textured) {
    inspection.hopeless = true;
    warnings.push_back(
        {kNoCorrespondence, absl::StrFormat("%s seem to show different scenes, as only %d of %d "
                                            "corners match; check that they belong together",
                                            both, survey.matched.size(), survey.textured)});
  } else if (survey.matched.size() < kLeastProbes) {
    return inspection;
  } else if (problem == Problem::kDisparity) {
    CheckRectification(survey.matched, first, inspection);
    CheckDisparities(survey.matched, range, warnings);
  } else if (range) {
    CheckMotions(survey.matched, *range, warnings);
  }
  return inspection;
}

bool IsCut(const Result& step) {
  return std::ranges::count(step.summary.warnings, kNoCorrespondence, &Warning::code) > 0;
}

}  // namespace facet
