// The pixels in which a method solves. They are fewer than the result's under Options::scale, and
// mirrored for the right view, which then looks like a left one.

#ifndef FACET_CORE_PIPELINE_WORKING_GRID_H_
#define FACET_CORE_PIPELINE_WORKING_GRID_H_

#include <cstdint>
#include <vector>

#include "core/base/context.h"
#include "core/matching/past.h"
#include "core/regions/partition.h"
#include "facet/options.h"
#include "facet/raster.h"

namespace facet {

class WorkingGrid {
 public:
  WorkingGrid(int width, int height, double scale, bool mirrored);

  // If so, the functions below would only copy.
  bool IsIdentity() const;

  // From the result's pixels to these.
  Image Enter(const Image& image, Context& context) const;
  Field Enter(const Field& field, Context& context) const;
  Past Enter(const Past& past, Context& context) const;
  AffineModel EnterVerticalOffset(const AffineModel& offset) const;

  // The range and the least area.
  Options Enter(Options options) const;

  // And back. A working pixel becomes a rectangle, so regions stay connected.
  Partition Leave(const Partition& partition, Context& context) const;
  Raster<uint8_t> Leave(const Raster<uint8_t>& raster, Context& context) const;
  // The options that a method has completed, with the values that were `given` as they were.
  Options Leave(Options options, const Options& given) const;

 private:
  struct Axis {
    Axis(int pixels, double scale, bool mirrored);

    double share() const { return static_cast<double>(working_size) / size; }
    // The result's pixel in the middle of a working one.
    int Middle(int working) const;

    int size;
    int working_size;
    double offset;  // A position p becomes offset + slope * p.
    double slope;
    std::vector<int> nearest;  // The working pixel of each of the result's.
  };

  Raster<float> Shrink(const Raster<float>& raster, Context& context) const;
  template <typename T>
  Raster<T> Pick(const Raster<T>& raster, Context& context) const;
  AffineModel Enter(const AffineModel& model, double factor) const;
  template <typename T>
  Raster<T> Enlarge(const Raster<T>& raster, Context& context) const;

  Axis x_;
  Axis y_;
};

}  // namespace facet

#endif  // FACET_CORE_PIPELINE_WORKING_GRID_H_
