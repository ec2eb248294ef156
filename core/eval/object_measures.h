// Measures of a result's objects. The truth has no say in which regions make up an object.

#ifndef FACET_CORE_EVAL_OBJECT_MEASURES_H_
#define FACET_CORE_EVAL_OBJECT_MEASURES_H_

#include <cstdint>
#include <map>
#include <span>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "facet/raster.h"
#include "facet/result.h"

namespace facet {

// The intersection over union of a clip's objects with the true masks of what moves, as a mean over
// the steps.
class ClipOverlap {
 public:
  // The mask is white on what moves, black on what does not, and grey where that is unknown.
  absl::Status Add(const Result& step, const Raster<float>& mask);

  double OfAllObjects() const;
  // Of the one track that covers most of the masks over the whole clip.
  double OfOneTrack() const;

 private:
  struct Cover {
    double inside = 0;  // Pixels of the mask.
    double outside = 0;
  };
  struct Step {
    double moving = 0;
    Cover objects;
    std::map<int64_t, Cover> tracks;

    double Iou(const Cover& cover) const;
  };

  std::vector<Step> steps_;
};

// A labelled thing: the edges of its box in the image, and the Z of its near side in metres.
struct LabelledObstacle {
  double left = 0;
  double top = 0;
  double right = 0;
  double bottom = 0;
  double distance = 0;
};

// From the text of KITTI's object labels: the things within 35 m that are mostly in sight.
absl::StatusOr<std::vector<LabelledObstacle>> ParseObstacles(std::string_view labels);

// The object whose box fits the obstacle's best. Null if their intersection over union is under
// 0.5.
const Object* MatchOf(const LabelledObstacle& obstacle, std::span<const Object> objects);

}  // namespace facet

#endif  // FACET_CORE_EVAL_OBJECT_MEASURES_H_
