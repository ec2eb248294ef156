// How far the way is seen to be free, in each direction from the ground under the camera.

#ifndef FACET_CORE_SCENE_STEREO_FREE_SPACE_H_
#define FACET_CORE_SCENE_STEREO_FREE_SPACE_H_

#include "core/base/context.h"
#include "core/scene/stereo/kinds.h"
#include "facet/result.h"

namespace facet {

FreeSpace FindFreeSpace(const Kinds& kinds, const Relief& relief, const Terrain& terrain,
                        Context& context);

}  // namespace facet

#endif  // FACET_CORE_SCENE_STEREO_FREE_SPACE_H_
