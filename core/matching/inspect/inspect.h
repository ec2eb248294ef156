// Finds what is wrong with a pair. A first look before the solve proposes a cause, and the solve's
// field then confirms or drops it.

#ifndef FACET_CORE_MATCHING_INSPECT_INSPECT_H_
#define FACET_CORE_MATCHING_INSPECT_INSPECT_H_

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <vector>

#include "core/base/context.h"
#include "core/base/math.h"
#include "core/image/displacement.h"
#include "core/matching/image_pair.h"
#include "core/matching/matches.h"
#include "core/matching/working_frame.h"
#include "facet/options.h"
#include "facet/raster.h"
#include "facet/result.h"

namespace facet {

// first(x, y) looks like second(x + dx, y + dy).
struct Probe {
  float x;
  float y;
  float dx;
  float dy;
};

struct Survey {
  int cells = 0;               // Of a grid over the first image; 0 if it is too small to tell much.
  int textured = 0;            // The cells that hold a corner.
  std::vector<Probe> matched;  // The corners that match well, and much as a neighbour does.
  bool grainy = false;         // Its corners fade from a distance, as those of sensor noise do.
};

// The value that this share of the probes stay under. There must be one.
template <typename Value>
float Quantile(const std::vector<Probe>& probes, double share, Value value) {
  std::vector<float> values(probes.size());
  std::ranges::transform(probes, values.begin(), value);
  return Ranked(values, std::lround(share * static_cast<double>(values.size() - 1)));
}

// For flow it searches anywhere. For disparity it searches some 24 rows up and down, in a picture
// that is `reduction` times as large as these.
Survey SurveyPair(Problem problem, const WorkingFrame& first, const WorkingFrame& second,
                  float reduction, Context& context);

// A pair, and what the caller has said about it.
struct Subject {
  Problem problem;
  const Image& first;
  const Image& second;
  std::optional<Range> range;   // If the solve will keep to one.
  double disparity_offset = 0;  // See StereoCamera.
  bool rectified = false;       // By facet, with the caller's calibration.
  // Unless null, both images as the matcher gets them. The corners are then matched in those, which
  // may be smaller.
  std::array<const WorkingFrame*, 2> frames = {};
};

struct Inspection {
  std::vector<Warning> warnings;
  bool hopeless = false;      // The field is wrong, however well it matches.
  bool unrelated = false;     // The images show different scenes, as at a cut in a clip.
  bool misaligned = false;    // Points do not lie on the same rows, if they match at all.
  bool swapped = false;       // The left view is the right one, and the last warning says so.
  bool contradicted = false;  // The caller's own field does not fit the images.
  // For views that are not rectified: how many rows lower the right one shows each point.
  std::optional<AffineModel> vertical_offset;
  Survey survey;  // What all of this rests on.
};

Inspection Inspect(const Subject& subject, Context& context);

// Judges again, knowing the solve's field. A trusted value overrules a corner that matched
// elsewhere. See Options for `reverse`.
Inspection Review(const Subject& subject, const Inspection& first_look, Matches matches,
                  bool reverse, Context& context);

// Raw views that are swapped go through each other's lens. They then seem misaligned, but not
// swapped, until they are rectified in the `other` order. If that is faultless, the inspection says
// so.
void CheckOtherOrder(const Subject& other, Inspection& inspection, Context& context);

// For another method's field. An empty one passes.

// If matched corners contradict the field, names the likely slip and returns true.
bool CheckField(const Field& field, const Image& first, const Image& second,
                std::vector<Warning>& warnings, Context& context);

// For a method that takes the field as it is: warns if it leaves the caller's range.
void CheckFieldRange(const Field& field, GivenRange range, std::vector<Warning>& warnings,
                     Context& context);

// Some disparities mark their holes with a number, as OpenCV's do with minDisparity - 1. Returns
// one with NaN there, and nothing for one without such a marker, or for any other field.
std::optional<Field> FindMarkedHoles(const Field& field, const Image& left, const Image& right,
                                     Context& context);

}  // namespace facet

#endif  // FACET_CORE_MATCHING_INSPECT_INSPECT_H_
