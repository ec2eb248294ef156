#include "core/matching/inspect/inspect.h"

#include <algorithm>
#include <cmath>
#include <string>
#include <tuple>
#include <utility>

#include "absl/strings/str_format.h"
#include "core/fitting/loss.h"
#include "core/fitting/normal_equations.h"
#include "core/image/filters.h"
#include "core/image/sampling.h"
#include "core/matching/projection.h"
#include "core/matching/stereo/alignment.h"
#include "core/matching/working_grid.h"

namespace facet {
namespace {

constexpr int kCell = 8;
constexpr size_t kMostPixels = 150'000;
constexpr float kLeastCorrelation = 0.7F;

// Whether two cells' gradients in one direction are alike. False if either holds a NaN.
bool Correlate(const Raster<float>& a, const Raster<float>& b, int left, int top, int dx, int dy) {
  float aa = 0;
  float ab = 0;
  float bb = 0;
  for (int y = top; y < top + kCell; ++y) {
    for (int x = left; x < left + kCell; ++x) {
      const float own = a(x + dx, y + dy) - a(x, y);
      const float other = b(x + dx, y + dy) - b(x, y);
      aa += own * own;
      ab += own * other;
      bb += other * other;
    }
  }
  return ab > kLeastCorrelation * std::sqrt(aa * bb) + 1e-6F;
}

// The share of `first` whose texture `second` shows where the field points. Unlike a patch that is
// only shifted, this follows any zoom or turn, and it holds for the field of any method.
double ExplainedShare(const Image& first, const Image& second, const Field& field,
                      Context& context) {
  const Raster<float> source = ToGrey(second, context);
  Raster<float> own = ToGrey(first, context);
  Raster<float> warped = Tabulate(context, own, [&](int x, int y) {
    const Position to = TargetOf(field, x, y);
    return Covers(source, to) ? Bilinear(source, to.x, to.y) : NAN;
  });
  // Halving takes out most of the noise, and of a difference in sharpness.
  do {
    own = Halve(own, context);
    warped = Halve(warped, context);
  } while (own.size() > kMostPixels);

  int cells = 0;
  int explained = 0;
  for (int y = 0; y + kCell < own.height(); y += kCell) {
    for (int x = 0; x + kCell < own.width(); x += kCell) {
      ++cells;
      // Both ways, since any straight edge matches another, and a letterbox outlasts a cut.
      if (Correlate(own, warped, x, y, 1, 0) && Correlate(own, warped, x, y, 0, 1)) ++explained;
    }
  }
  return 1.0 * explained / std::max(cells, 1);
}

constexpr float kLeastStep = 4;  // In pixels of disparity.
constexpr float kNoise = 2.F / 255;

float SlopeAt(const Raster<float>& channel, int x, int y) {
  return channel(x + 1, y) - channel(x - 1, y);
}

// At a step up from `far` to `near` after the pixel (x, y), the right view shows both surfaces side
// by side. 1 if the left view has that edge where the near one puts it, -1 if the far one, or else
// 0.
int OwnerOfEdge(const Image& left, const Image& right, int x, int y, int far, int near) {
  const int first = x - near - 1;
  const int last = x - far + 2;
  if (first + std::min(far, 0) < 2 || last + std::max(near, 0) >= left.width() - 2) return 0;
  int edge = first;
  size_t channel = 0;
  float slope = 0;
  for (size_t c = 0; c < right.channels.size(); ++c) {
    for (int i = first; i <= last; ++i) {
      const float here = SlopeAt(right.channels[c], i, y);
      if (std::abs(here) > std::abs(slope)) std::tie(edge, channel, slope) = std::tuple(i, c, here);
    }
  }
  const auto echo = [&](int at) {
    float most = 0;
    for (int i = at - 1; i <= at + 1; ++i)
      most = std::max(most, std::copysign(1.F, slope) * SlopeAt(left.channels[channel], i, y));
    return most;
  };
  const float with_near = echo(edge + near);
  const float with_far = echo(edge + far);
  if (with_near > 2 * with_far + kNoise) return 1;
  return with_far > 2 * with_near + kNoise ? -1 : 0;
}

// Tells swapped views by their occlusions, where the sign of the disparities cannot. An outline
// belongs to the nearer surface and moves with it. In swapped views it moves with the farther one.
//
// The views have the same channels, and `disparity` is in the pixels of `left`. False for a scene
// with too few steps in depth to tell.
bool IsInsideOut(const Image& left, const Image& right, const Raster<float>& disparity,
                 Context& context) {
  const int width = disparity.width();
  int near_votes = 0;
  int far_votes = 0;
  for (int y = 0; y < disparity.height(); ++y) {
    context.Poll();
    const float* d = disparity.row(y);
    for (int x = 0; x + 1 < width; ++x) {
      if (!(d[x + 1] - d[x] >= kLeastStep && d[x] > -width && d[x + 1] < width)) continue;
      const int owner = OwnerOfEdge(left, right, x, y, static_cast<int>(std::lround(d[x])),
                                    static_cast<int>(std::lround(d[x + 1])));
      near_votes += owner > 0 ? 1 : 0;
      far_votes += owner < 0 ? 1 : 0;
    }
  }
  // The solver expects views in the right order, which tips the vote: real scenes give the far side
  // under a third of it, and over half once they are swapped.
  return far_votes > near_votes && far_votes >= disparity.height() / 8;
}

// Whether two stereo views show each point in the same row, and if not, why.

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

void CheckRows(const std::vector<Probe>& probes, const Subject& subject, Inspection& inspection) {
  // What curves across the image, as in any real rig, the matcher takes up.
  const AffineModel offset = FitVerticalOffset(probes);
  // If it is hopeless, the disparities are wrong even with the offset removed.
  const auto fault = [&](bool hopeless, std::string message) {
    inspection.vertical_offset = offset;
    inspection.hopeless = hopeless;
    inspection.misaligned = true;
    inspection.warnings.push_back({"NOT_RECTIFIED", std::move(message)});
  };
  const float rows = Quantile(probes, 0.5, &Probe::dy);
  if (std::abs(rows) > 2 &&
      Quantile(probes, 0.8, [](const Probe& p) { return std::abs(p.dx); }) < 1) {
    return fault(
        /*hopeless=*/true,
        absl::StrFormat(
            "`right` shows points about %.0f rows %s than `left` does but in the same columns, so "
            "the cameras seem to be above each other; turn both images a quarter turn %s",
            std::abs(rows), rows > 0 ? "lower" : "higher",
            rows > 0 ? "clockwise" : "anticlockwise"));
  }

  const auto rows_apart = [&](const Probe& p) {
    return static_cast<float>(std::abs(offset.At(p.x, p.y)));
  };
  const auto rows_at = [&](double x, double y) {
    return offset.At(x * subject.first.width(), y * subject.first.height());
  };
  if (std::abs(rows_at(0.5, 0.5)) < kMostRowsApart && Quantile(probes, 0.6, rows_apart) < kMostTilt)
    return;
  // Any three probes fit an offset and its two slopes.
  if (SupportOf(offset, probes) - 3 < kLeastGain * SupportOf({}, probes)) return;

  const char* cure = subject.rectified
                         ? "calibrate the cameras again, as `calibration` does not fit them"
                         : "rectify the views with their calibration";
  if (std::abs(offset.dy) > kMostGrowth) {
    return fault(
        /*hopeless=*/true,
        absl::StrFormat(
            "`right` shows the scene %.1f%% %s than `left` does, so the lenses differ or the rig "
            "moved between the two exposures; take both at the same instant, or else %s",
            100 * std::abs(offset.dy), offset.dy > 0 ? "larger" : "smaller", cure));
  }
  fault(/*hopeless=*/false,
        absl::StrFormat("`right` shows points %.1f rows lower than `left` does (%.1f at the left "
                        "edge, %.1f at the right, %.1f at the top, %.1f at the bottom); %s",
                        rows_at(0.5, 0.5), rows_at(0, 0.5), rows_at(1, 0.5), rows_at(0.5, 0),
                        rows_at(0.5, 1), cure));
}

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
  CheckRows(survey.matched, subject, inspection);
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
  constexpr double kEnoughPixels = 600'000;
  const int width = subject.first.width();
  const int height = subject.first.height();
  const double reduction = std::max(1.0, std::round(std::sqrt(width / kEnoughPixels * height)));
  const WorkingGrid grid(width, height, 1 / reduction, /*mirrored=*/false);
  const WorkingFrame left = grid.EnterFrame(subject.first, context);
  const WorkingFrame right = grid.EnterFrame(subject.second, context);
  const Matches backward =
      Invert({grid.Enter(matches.field, context), grid.Enter(matches.trust, context)}, context);
  Alignment alignment(grid.EnterVerticalOffset(start), right.image());
  for (int step = 0; step < 4; ++step) {
    if (alignment.Update(left, alignment.Apply(right.image(), context), backward, context) < 0.2)
      break;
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
