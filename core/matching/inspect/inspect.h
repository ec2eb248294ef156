// Finds what is wrong with a pair. A first look before the solve proposes a cause, and the solve's
// field then confirms or drops it.

#ifndef FACET_CORE_MATCHING_INSPECT_INSPECT_H_
#define FACET_CORE_MATCHING_INSPECT_INSPECT_H_

#include <array>
#include <optional>
#include <vector>

#include "core/base/context.h"
#include "core/image/displacement.h"
#include "core/matching/inspect/probes.h"
#include "core/matching/matches.h"
#include "facet/options.h"
#include "facet/raster.h"
#include "facet/result.h"

namespace facet {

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

}  // namespace facet

#endif  // FACET_CORE_MATCHING_INSPECT_INSPECT_H_
