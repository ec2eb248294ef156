// What one step of a clip hands to the next.

#ifndef FACET_CORE_SCENE_CARRY_H_
#define FACET_CORE_SCENE_CARRY_H_

#include "core/base/context.h"
#include "core/matching/past.h"
#include "facet/result.h"

namespace facet {

// Moves a flow result into its second frame.
Past CarryForward(const Result& result, Context& context);

}  // namespace facet

#endif  // FACET_CORE_SCENE_CARRY_H_
