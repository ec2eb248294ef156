// Turning a stored image the way that its camera says is up.

#ifndef FACET_CORE_IO_CODECS_ORIENTATION_H_
#define FACET_CORE_IO_CODECS_ORIENTATION_H_

#include "absl/status/status.h"
#include "core/io/decode.h"
#include "facet/raster.h"

namespace facet {

// The steps from stored to upright, in this order.
struct Orientation {
  bool flip_x = false;
  bool flip_y = false;
  bool transpose = false;

  // From 1 to 8, as in EXIF and TIFF. Like viewers, takes any other value as upright.
  static Orientation FromTag(int tag);
};

RasterSize UprightSize(RasterSize stored, Orientation orientation);

// Needs room for one more channel. Fails only if interrupted.
absl::Status TurnUpright(Orientation orientation, Image& image);

}  // namespace facet

#endif  // FACET_CORE_IO_CODECS_ORIENTATION_H_
