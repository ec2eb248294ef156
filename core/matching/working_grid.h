// The pixels in which a method solves. They are fewer than the result's under Options::scale, and
// mirrored for the right view, which then looks like a left one.

#ifndef FACET_CORE_MATCHING_WORKING_GRID_H_
#define FACET_CORE_MATCHING_WORKING_GRID_H_

#include <array>
#include <cstdint>
#include <vector>

#include "core/base/context.h"
#include "core/matching/image_pair.h"
#include "core/matching/matches.h"
#include "core/matching/working_frame.h"
#include "core/regions/merge.h"
#include "core/regions/partition.h"
#include "facet/raster.h"
#include "facet/result.h"

namespace facet {

class WorkingGrid {
 public:
  WorkingGrid(int width, int height, double scale, bool mirrored);

  // If so, the functions below would only copy.
  bool IsIdentity() const;
  bool mirrored() const { return x_.slope < 0; }

  // From the result's pixels to these.
  Image Enter(const Image& image, Context& context) const;
  // On the identity, this shares the frame and all that was made of it.
  WorkingFrame EnterFrame(const WorkingFrame& frame, Context& context) const;
  Field Enter(const Field& field, Context& context) const;
  Raster<uint8_t> EnterMask(const Raster<uint8_t>& mask, Context& context) const;
  template <typename T>  // Labels or bytes, which stay as they are.
  Raster<T> Enter(const Raster<T>& raster, Context& context) const;
  // If the grid is mirrored, the right camera becomes the left one of a mirrored world.
  StereoCamera Enter(StereoCamera camera) const;
  // Of the working pixel that holds this one.
  size_t IndexOf(int x, int y) const {
    return size_t{1} * y_.nearest[y] * x_.working_size + x_.nearest[x];
  }
  // The pixel in the middle of this working one.
  Point MiddleOf(int x, int y) const { return {1.0 * x_.middle[x], 1.0 * y_.middle[y]}; }
  AffineModel EnterVerticalOffset(const AffineModel& offset) const;

  GivenRange Enter(GivenRange range) const;
  RegionLimits Enter(RegionLimits limits) const;

  // And back. Boundaries follow the edges of `image`, which has the result's pixels.
  Partition Leave(const Partition& partition, const Image& image, Context& context) const;
  std::array<double, 9> LeaveHomography(const std::array<double, 9>& homography) const;
  Point LeaveMotion(Point motion) const { return {motion.x / x_.slope, motion.y / y_.slope}; }
  Field Leave(const Field& field, Context& context) const;
  Matches Leave(const Matches& matches, Context& context) const;
  Raster<uint8_t> Leave(const Raster<uint8_t>& raster, Context& context) const;
  // Rounded inwards, as Enter rounds outwards: a found range, given again, is the same one here.
  Range Leave(Range range) const;
  double LeaveLength(double length) const { return length / x_.share; }

 private:
  struct Axis : AxisMap {
    Axis(int pixels, double scale, bool mirrored);

    int size;
    int working_size;
    std::vector<int> nearest;  // The working pixel of each of the result's.
    std::vector<int> middle;   // The result's pixel in the middle of each working one.
  };

  Axis x_;
  Axis y_;
};

}  // namespace facet

#endif  // FACET_CORE_MATCHING_WORKING_GRID_H_
