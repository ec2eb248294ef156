// A request, resolved once into all that a solve needs to know. No stage changes it.

#ifndef FACET_CORE_PIPELINE_PLAN_H_
#define FACET_CORE_PIPELINE_PLAN_H_

#include <functional>
#include <optional>
#include <variant>

#include "core/geometry/depth.h"
#include "core/matching/image_pair.h"
#include "core/paper/methods.h"
#include "core/pipeline/affine_method.h"
#include "facet/options.h"

namespace facet {

class Cues;
struct StereoSceneSettings;
struct StereoSight;

// Lengths and areas are in the input's pixels.
struct Plan {
  bool has_objects() const { return std::holds_alternative<AffineMethod>(method); }
  std::optional<Haste> haste() const {
    return has_objects() ? std::get<AffineMethod>(method).haste : std::nullopt;
  }
  View view() const { return reverse ? View::kRight : View::kLeft; }
  // With the scale that the method chooses for such images, if it does and the caller has not.
  Plan ForSize(int width, int height) const;

  Problem problem;
  std::variant<AffineMethod, DirectMethod, TwoStageMethod> method;
  GivenRange range;
  RegionLimits limits;
  bool constant = false;  // Models have no slopes.
  double scale = 1;
  bool rectify = false;
  bool reverse = false;
  bool in_clip = false;  // Its regions and objects get tracks.
  Options request;       // With the preset's defaults.
  // Unless empty, sees the cues to the confidence, for fitting their weights.
  std::function<void(const Cues&)> watch_cues;
  // The same for what the stereo scene is found from.
  std::function<void(const StereoSight&, const StereoSceneSettings&)> watch_sight;
};

// What the images decided.
struct Findings {
  Range range;
  double lambda = 0;
};

// The options must be valid. `initial` says that the caller brings a field.
Plan MakePlan(Problem problem, const Options& options, bool initial = false);

// The options that were really used, and that would repeat the solve.
Options Report(const Plan& plan, const Findings& findings);

}  // namespace facet

#endif  // FACET_CORE_PIPELINE_PLAN_H_
