// Another method's field, held against the images and the request.

#include <algorithm>
#include <cmath>
#include <limits>
#include <string>

#include "absl/strings/str_format.h"
#include "core/base/math.h"
#include "core/image/displacement.h"
#include "core/image/filters.h"
#include "core/image/gaps.h"
#include "core/image/sampling.h"
#include "core/matching/flow/sparse/sparse_matches.h"
#include "core/matching/inspect/inspect.h"

namespace facet {
namespace {

// A corner is often on an outline, so any value this near to it may be the one that it belongs to.
constexpr int kRadius = 3;
constexpr int kLeastCorners = 6;
// Misses, as multiples of a tolerance of 1 pixel or a tenth of the length.
constexpr float kAgrees = 1;
constexpr float kContradicts = 1.5F;
constexpr double kMostContradicted = 0.6;  // Of the corners, where no slip explains it.
constexpr int kGainForLoss = 4;  // The corners that a slip must explain for each that it spoils.

float Length(Motion shift) { return std::sqrt(shift.u * shift.u + shift.v * shift.v); }

// A way to read the field. The default takes it as it is meant.
struct Reading {
  const char* slip = nullptr;  // What was done to the field, and the cure. Null for a scale.
  Motion factor = {1, 1};
  bool transposed = false;  // v comes before u.
  bool of_second = false;   // It is in the second image's pixels.
  bool upside_down = false;
};

Motion ShiftAt(const Field& field, int x, int y) {
  if (field.component_count() == 1) return {-field[0](x, y), 0};
  return {field[0](x, y), field[1](x, y)};
}

// The least miss around the corner. NaN if the field is unknown there.
float MissAt(const Field& field, const Reading& reading, const Probe& corner) {
  const int cx = std::lround(corner.x + (reading.of_second ? corner.dx : 0));
  const int cy = std::lround(corner.y + (reading.of_second ? corner.dy : 0));
  float least = std::numeric_limits<float>::quiet_NaN();
  for (int y = cy - kRadius; y <= cy + kRadius; ++y) {
    for (int x = cx - kRadius; x <= cx + kRadius; ++x) {
      if (!field[0].contains(x, y)) continue;
      Motion shift = ShiftAt(field, x, reading.upside_down ? field.height() - 1 - y : y);
      if (reading.transposed) shift = {shift.v, shift.u};
      const float miss =
          Length({reading.factor.u * shift.u - corner.dx, reading.factor.v * shift.v - corner.dy});
      if (std::isfinite(miss)) least = std::fmin(least, miss);
    }
  }
  return least / std::max(1.F, Length({corner.dx, corner.dy}) / 10);
}

// How many times longer the field is than the corners' shifts, by the median.
std::optional<float> ScaleOf(const Field& field, const std::vector<Probe>& corners) {
  std::vector<float> ratios;
  for (const Probe& corner : corners) {
    const float length = Length({corner.dx, corner.dy});
    const float ratio =
        Length(ShiftAt(field, static_cast<int>(corner.x), static_cast<int>(corner.y))) / length;
    if (length >= 1 && std::isnormal(ratio)) ratios.push_back(ratio);
  }
  if (ratios.empty()) return std::nullopt;
  const float middle = Ranked(ratios, ratios.size() / 2);
  // Fixed-point formats and pyramids scale by powers of 2, and the advice should then be exact.
  int exponent = 0;
  std::frexp(middle * 0.75F, &exponent);
  const float power = std::ldexp(1.F, exponent);
  return std::abs(middle / power - 1) < 0.05F ? power : middle;
}

// The simpler ones come first, and win a tie.
std::vector<Reading> SlipsOf(const Field& field, const std::vector<Probe>& corners) {
  std::vector<Reading> slips;
  const bool flow = field.component_count() == 2;
  if (flow) {
    slips = {{"its sign seems reversed, or it runs from `frame2` to `frame1`; negate it, or "
              "compute it the other way",
              {-1, -1}},
             {.slip = "it seems to run from `frame2` to `frame1`; compute it the other way",
              .factor = {-1, -1},
              .of_second = true},
             {.slip = "it seems to have v before u; swap its components", .transposed = true},
             {"its v seems to point up; negate v", {1, -1}},
             {"its u seems to point left; negate u", {-1, 1}}};
  } else {
    const char* other_view = "it seems to be the right view's disparity; give the left view's";
    slips = {{"its sign seems reversed, as RAFT-Stereo saves it; negate it", {-1, -1}},
             {.slip = other_view, .of_second = true},
             {.slip = other_view, .factor = {-1, -1}, .of_second = true}};
  }
  slips.push_back({.slip = "it seems to be upside down; reverse its rows", .upside_down = true});
  if (const std::optional<float> scale = ScaleOf(field, corners)) {
    for (const float by : {*scale, -*scale}) slips.push_back({.factor = {1 / by, 1 / by}});
  }
  return slips;
}

std::string Advice(const Reading& reading, const Field& field) {
  if (reading.slip != nullptr) return reading.slip;
  const bool has_option = field.component_count() == 1 && reading.factor.u > 0;
  return absl::StrFormat("it seems to be scaled by %.3g; divide it by that%s", 1 / reading.factor.u,
                         has_option ? ", as `initial_scale` does" : "");
}

// The slip that explains the most corners, if one explains far more than it spoils.
std::optional<std::string> LikelySlip(const Field& field, const std::vector<Probe>& corners,
                                      const std::vector<float>& misses) {
  std::optional<std::string> likeliest;
  int most = 0;
  for (const Reading& reading : SlipsOf(field, corners)) {
    int agreed = 0;
    int gained = 0;
    int lost = 0;
    for (size_t i = 0; i < corners.size(); ++i) {
      const float miss = MissAt(field, reading, corners[i]);
      agreed += miss <= kAgrees ? 1 : 0;
      gained += miss <= kAgrees && misses[i] > kContradicts ? 1 : 0;
      lost += misses[i] <= kAgrees && miss > kContradicts ? 1 : 0;
    }
    if (gained < kLeastCorners + kGainForLoss * lost || 2 * agreed < std::ssize(corners) ||
        agreed <= most)
      continue;
    most = agreed;
    likeliest = Advice(reading, field);
  }
  return likeliest;
}

// The least value, if it is whole and lies at least 1 below all others.
std::optional<float> LoneMinimum(const Raster<float>& disparity) {
  constexpr float kNone = std::numeric_limits<float>::infinity();
  float least = kNone;
  float next = kNone;
  for (const float value : disparity.values()) {
    if (!std::isfinite(value) || value == least) continue;
    next = std::min(next, std::max(value, least));
    least = std::min(least, value);
  }
  if (next == kNone || next < least + 1 || least != std::floor(least)) return std::nullopt;
  return least;
}

// As OpenCV's matchers give them, and in no coarser steps.
bool IsInSixteenths(const Raster<float>& disparity) {
  const auto in_steps = [&](float steps) {
    return std::ranges::all_of(disparity.values(),
                               [steps](float v) { return steps * v == std::floor(steps * v); });
  };
  return in_steps(16) && !in_steps(8);
}

// Slopes along the row are compared, since they bear a change of exposure.
float Slope(const Raster<float>& grey, Position p) {
  return Bilinear(grey, p.x + 1, p.y) - Bilinear(grey, p.x - 1, p.y);
}

}  // namespace

bool CheckField(const Field& field, const Image& first, const Image& second,
                std::vector<Warning>& warnings, Context& context) {
  if (field.empty()) return false;
  const Problem problem = field.component_count() == 2 ? Problem::kFlow : Problem::kDisparity;
  std::vector<Probe> corners;
  std::vector<float> misses;
  for (Probe corner : SurveyPair(problem, first, second, 1, context).matched) {
    if (problem == Problem::kDisparity) corner.dy = 0;  // An offset of the rows is not its fault.
    const float miss = MissAt(field, {}, corner);
    if (std::isnan(miss)) continue;
    corners.push_back(corner);
    misses.push_back(miss);
  }
  const auto against =
      std::ranges::count_if(misses, [](float miss) { return miss > kContradicts; });
  if (against < kLeastCorners) return false;
  const std::optional<std::string> slip = LikelySlip(field, corners, misses);
  if (!slip &&
      static_cast<double>(against) <= kMostContradicted * static_cast<double>(corners.size()))
    return false;
  warnings.push_back(
      {"INITIAL_MISMATCH",
       absl::StrFormat(
           "`initial` contradicts the images at %d of %d corners: %s", against, corners.size(),
           slip.value_or(
               "it may be for other images, or not in pixels; check it, or leave it out"))});
  return true;
}

void CheckFieldRange(const Field& field, GivenRange range, std::vector<Warning>& warnings,
                     Context& context) {
  constexpr double kStrays = 0.01;
  if (field.empty() || !range.min) return;
  const float min = *range.min - kSameSurface;
  const float max = range.max ? *range.max + kSameSurface : std::numeric_limits<float>::max();
  const double outside = context.SumRows(field, [&](int y) {
    int count = 0;
    for (int x = 0; x < field.width(); ++x) {
      const auto strays = [&](const Raster<float>& c) {
        return std::isfinite(c(x, y)) && (c(x, y) < min || c(x, y) > max);
      };
      count += std::ranges::any_of(field.components, strays) ? 1 : 0;
    }
    return count;
  }) / static_cast<double>(field[0].size());
  if (outside <= kStrays) return;
  warnings.push_back(
      {"RANGE_IGNORED",
       absl::StrFormat(
           "%.0f%% of `initial` lies outside the given range, which has no effect on it "
           "under this preset; set those values to NaN, or leave the range out",
           100 * outside)});
}

std::optional<Field> FindMarkedHoles(const Field& field, const Image& left, const Image& right,
                                     Context& context) {
  if (field.component_count() != 1) return std::nullopt;
  const std::optional<float> marker = LoneMinimum(field[0]);
  if (!marker) return std::nullopt;
  Field holed = field;
  std::ranges::replace(holed[0].values(), *marker, std::numeric_limits<float>::quiet_NaN());

  // A far wall looks just the same in the field. But it fits the images, while in a hole the values
  // around it fit better.
  const Field filled = FillHoles(holed, context);
  const Raster<float> left_grey = ToGrey(left, context);
  const Raster<float> right_grey = ToGrey(right, context);
  const auto misfit = [&](const Field& tried) {
    return context.SumRows(field, [&](int y) {
      double sum = 0;
      for (int x = 0; x < field.width(); ++x) {
        if (field[0](x, y) != *marker || !Covers(right, TargetOf(field, x, y)) ||
            !Covers(right, TargetOf(filled, x, y)))
          continue;
        sum += std::abs(Slope(left_grey, {static_cast<float>(x), static_cast<float>(y)}) -
                        Slope(right_grey, TargetOf(tried, x, y)));
      }
      return sum;
    });
  };
  // Where the images cannot tell, the value is a marker if it is negative or OpenCV's.
  constexpr double kMargin = 1.15;
  const double as_hole = misfit(filled);
  const double as_meant = misfit(field);
  const bool likely = *marker < 0 || IsInSixteenths(field[0]);
  if (likely ? as_hole > kMargin * as_meant : kMargin * as_hole >= as_meant) return std::nullopt;
  return holed;
}

}  // namespace facet
