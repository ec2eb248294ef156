// Finds the frames of a clip that show the one before once more, as after a change of frame rate.

#ifndef FACET_CORE_SCENE_REPEATS_H_
#define FACET_CORE_SCENE_REPEATS_H_

#include <array>
#include <optional>

#include "core/base/context.h"
#include "facet/raster.h"
#include "facet/result.h"

namespace facet {

// A lossy codec changes a repeated frame a little, so the change is held against that of the steps
// before. A scene that stays unchanged for longer than a frame is ever held is standing still.
class Repeats {
 public:
  // Takes one channel of a step's two frames, and tells whether the later one is a repeat.
  bool Observe(const Raster<float>& earlier, const Raster<float>& later, Context& context);

  // The repeats in a row up to the last observed frame, or 0 once the scene counts as standing.
  int run() const { return run_; }

 private:
  int run_ = 0;
  // Of the last two steps that were no repeats. Two, since one may have been a cut.
  std::optional<std::array<float, 2>> changes_;
};

Warning RepeatedFrame();

}  // namespace facet

#endif  // FACET_CORE_SCENE_REPEATS_H_
