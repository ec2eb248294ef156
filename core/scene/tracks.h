// Follows regions from one step of a clip to the next.

#ifndef FACET_CORE_SCENE_TRACKS_H_
#define FACET_CORE_SCENE_TRACKS_H_

#include <cstdint>
#include <vector>

#include "core/base/context.h"
#include "facet/raster.h"
#include "facet/result.h"

namespace facet {

struct Tracks {
  std::vector<int64_t> ids;  // Of the last step's regions.
  int64_t next_id = 0;
};

// Gives each region a track of its own: that of the earlier region which it goes on from, or a new
// one. `carried` has the earlier labels in the pixels of the regions' `labels`, or is empty.
Tracks AssignTracks(const Tracks& earlier, const Raster<int32_t>& carried,
                    const Raster<int32_t>& labels, std::vector<Region>& regions, Context& context);

}  // namespace facet

#endif  // FACET_CORE_SCENE_TRACKS_H_
