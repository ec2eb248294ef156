// What is left between two views once disparity is accounted for: a small vertical offset from
// imperfect rectification, and a difference in exposure or lighting.

#ifndef FACET_CORE_MATCHING_STEREO_ALIGNMENT_H_
#define FACET_CORE_MATCHING_STEREO_ALIGNMENT_H_

#include <array>
#include <vector>

#include "core/base/context.h"
#include "core/matching/matches.h"
#include "core/matching/working_frame.h"
#include "facet/raster.h"
#include "facet/result.h"

namespace facet {

// Both parts are smooth functions of the position in the right view, as a share of its size, so
// they carry over from one level of a pyramid to the next.
class Alignment {
 public:
  Alignment() = default;
  // Starts from a known offset, in pixels of this view.
  Alignment(const AffineModel& offset, const Image& right);

  // Without the lighting, which changes from frame to frame.
  Alignment RowsOnly() const {
    Alignment rows;
    rows.offset_ = offset_;
    return rows;
  }

  // The right view, moved onto the left one's rows and lit like it.
  Image Apply(const Image& right, Context& context) const;

  // Takes up what still differs between the left view and an `aligned` right one, given the right
  // view's matches. Returns by how many rows that moves the view at most, roughly.
  double Update(const WorkingFrame& left, const WorkingFrame& aligned, const Matches& backward,
                Context& context);

  // How many rows lower `right` shows what Apply puts at that pixel.
  float RowsAt(double x, double y, const Raster<float>& right) const;

 private:
  // Downwards, as a share of the height: a cubic in x and y, which both run from -1 to 1. Turned
  // cameras leave an offset, a tilt and a saddle, and a lens that is modelled badly leaves the
  // rest.
  std::array<double, 10> offset_ = {};
  std::vector<Raster<float>> gains_;  // A coarse grid for each channel; none before an update.
};

}  // namespace facet

#endif  // FACET_CORE_MATCHING_STEREO_ALIGNMENT_H_
