#include "core/matching/inspect/inspect.h"

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>

#include "absl/strings/str_format.h"
#include "core/matching/given_field.h"
#include "core/matching/inspect/explained.h"
#include "core/matching/inspect/inside_out.h"
#include "core/matching/inspect/rows.h"
#include "core/matching/projection.h"
#include "core/matching/stereo/alignment.h"

namespace facet {
namespace {

constexpr char kViewsSwapped[] = "VIEWS_SWAPPED";

// Shares of the cells, of the corners, and of the matched corners.
constexpr double kLeastTextured = 0.08;
constexpr double kLeastMatched = 0.08;
constexpr double kStrays = 0.06;
constexpr size_t kLeastProbes = 6;
constexpr uint8_t kTrusted = 128;
constexpr double kLeastExplained = 0.1;  // Of the image.
constexpr float kOtherMatch = 3;         // In pixels, between a probe and the matcher.

void CheckDisparities(const std::vector<Probe>& probes, const Subject& subject, bool inside_out,
                      Inspection& inspection) {
  std::vector<Warning>& warnings = inspection.warnings;
  const std::optional<Range>& range = subject.range;
  const auto disparity = [&](double share) {
    return Quantile(probes, share, [](const Probe& p) { return -p.dx; });
  };
  // Converged cameras give both signs, and a caller who searches only negative ones expects them.
  const bool expected = range && range->min < 0 && range->max <= 0;
  // A calibration may put infinity below zero. The views are then swapped if they would fit it the
  // other way round, and some points lie beyond infinity or the scene is inside out.
  const double offset = std::max(0.0, subject.disparity_offset);
  const float low = disparity(offset > 0 ? 2 * kStrays : 0.5);
  const bool amiss = low < -offset - 1 || (inside_out && disparity(0.5) < -1);
  if (amiss && disparity(0.97) < offset + 0.5 && !expected) {
    inspection.swapped = true;
    warnings.push_back(
        {kViewsSwapped,
         absl::StrFormat("the disparities are negative, around %.0f, so `left` seems to be the "
                         "right view; swap `left` and `right`",
                         low)});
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

bool IsBlank(const Survey& survey) { return survey.textured < kLeastTextured * survey.cells; }

bool IsUnmatched(const Survey& survey) {
  return static_cast<double>(survey.matched.size()) < kLeastMatched * survey.textured;
}

// `related` says that the images are known to match, however few of the corners do.
// `inside_out` says that the scene may be: see IsInsideOut.
Inspection Diagnose(const Subject& subject, const Survey& survey, bool related, bool inside_out) {
  Inspection inspection = {.survey = survey};
  std::vector<Warning>& warnings = inspection.warnings;
  const std::string both =
      subject.problem == Problem::kFlow ? "`frame1` and `frame2`" : "`left` and `right`";
  const bool identical = subject.first.channels == subject.second.channels;
  if (identical)
    warnings.push_back(
        {"IDENTICAL_IMAGES",
         both + " are the same image, so the field is zero; give two different ones"});

  const bool unmatched = !identical && IsUnmatched(survey);
  inspection.hopeless = !related && (IsBlank(survey) || unmatched);
  if (inspection.hopeless && (IsBlank(survey) || survey.grainy)) {
    warnings.push_back(
        {"LOW_TEXTURE", both + " have almost no texture to match, so the result is a guess; check "
                               "the exposure and the focus, or project a pattern"});
  } else if (inspection.hopeless) {
    inspection.unrelated = inspection.misaligned = true;
    warnings.push_back(
        {"NO_CORRESPONDENCE",
         absl::StrFormat("%s seem to show different scenes, as only %d of %d corners match; check "
                         "that they belong together, and that neither is blank, turned or zoomed",
                         both, survey.matched.size(), survey.textured)});
  }
  if (identical || inspection.hopeless || survey.matched.size() < kLeastProbes) return inspection;

  if (subject.problem == Problem::kFlow) {
    if (subject.range) CheckMotions(survey.matched, *subject.range, warnings);
    return inspection;
  }
  if (auto fault = FindRowFault(survey.matched, subject.first, subject.rectified)) {
    inspection.vertical_offset = fault->offset;
    inspection.hopeless = fault->hopeless;
    inspection.misaligned = true;
    warnings.push_back({"NOT_RECTIFIED", std::move(fault->message)});
  }
  if (!inspection.hopeless) CheckDisparities(survey.matched, subject, inside_out, inspection);
  return inspection;
}

bool Refutes(const Matches& matches, const Probe& probe) {
  const int x = static_cast<int>(probe.x);
  const int y = static_cast<int>(probe.y);
  const Position target = TargetOf(matches.field, x, y);
  const float across = std::abs(target.x - probe.x - probe.dx);
  const float down =
      matches.field.component_count() == 1 ? 0 : std::abs(target.y - probe.y - probe.dy);
  return matches.trust(x, y) >= kTrusted && std::max(across, down) > kOtherMatch;
}

// A thousand patches along the matches tell the rows apart better than each probe does alone.
void MeasureRows(const Subject& subject, const AffineModel& start, const Matches& matches,
                 std::vector<Probe>& probes, Context& context) {
  const Matches backward = Invert(matches, context);
  Alignment alignment(start, subject.second);
  for (int step = 0; step < 4; ++step) {
    const Image aligned = alignment.Apply(subject.second, context);
    if (alignment.Update(subject.first, aligned, backward, context) < 0.2) break;
  }
  for (Probe& p : probes) p.dy = alignment.RowsAt(p.x + p.dx, p.y, subject.second.channels[0]);
}

Survey SurveyOf(const Subject& subject, Problem problem, Context& context) {
  const auto [first, second] = subject.frames;
  if (first == nullptr) return SurveyPair(problem, subject.first, subject.second, 1, context);
  const float across = 1.F * subject.first.width() / first->width();
  const float down = 1.F * subject.first.height() / first->height();
  Survey survey = SurveyPair(problem, *first, *second, down, context);
  for (Probe& p : survey.matched)
    p = {(p.x + 0.5F) * across - 0.5F, (p.y + 0.5F) * down - 0.5F, p.dx * across, p.dy * down};
  return survey;
}

}  // namespace

Inspection Inspect(const Subject& subject, Context& context) {
  Survey survey = SurveyOf(subject, subject.problem, context);
  if (subject.problem == Problem::kDisparity && IsUnmatched(survey)) {
    // The views may be many rows apart.
    Survey wide = SurveyOf(subject, Problem::kFlow, context);
    if (!IsBlank(wide) && !IsUnmatched(wide)) survey = std::move(wide);
  }
  return Diagnose(subject, survey, /*related=*/false, /*inside_out=*/true);
}

Inspection Review(const Subject& subject, const Inspection& first_look, Matches matches,
                  bool reverse, Context& context) {
  Survey survey = first_look.survey;
  if (IsBlank(survey)) return first_look;
  if (reverse && subject.problem == Problem::kDisparity)
    matches.field = Negated(std::move(matches.field), context);
  if (IsUnmatched(survey) && ExplainedShare(reverse ? subject.second : subject.first,
                                            reverse ? subject.first : subject.second, matches.field,
                                            context) < kLeastExplained)
    return first_look;
  if (reverse) matches = Invert(matches, context);
  std::erase_if(survey.matched, [&](const Probe& probe) { return Refutes(matches, probe); });
  if (first_look.vertical_offset)
    MeasureRows(subject, *first_look.vertical_offset, matches, survey.matched, context);
  const bool inside_out = subject.disparity_offset > 0 &&
                          IsInsideOut(subject.first, subject.second, matches.field[0], context);
  return Diagnose(subject, survey, /*related=*/true, inside_out);
}

void CheckOtherOrder(const Subject& other, Inspection& inspection, Context& context) {
  const Inspection look = Inspect(other, context);
  if (!look.warnings.empty() || look.survey.matched.size() < kLeastProbes) return;
  inspection.swapped = true;
  inspection.warnings = {
      {kViewsSwapped,
       "the views fit `calibration` only the other way round, so `left` seems to be "
       "the right view; swap `left` and `right`"}};
}

}  // namespace facet
