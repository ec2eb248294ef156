// One set of matches from several attempts.

#ifndef FACET_CORE_MATCHING_STEREO_CONSENSUS_H_
#define FACET_CORE_MATCHING_STEREO_CONSENSUS_H_

#include <span>

#include "core/base/context.h"
#include "core/matching/matches.h"

namespace facet {

// Each pixel takes the disparity that most trust agrees on. Its trust falls with every attempt that
// found something else or nothing: right matches repeat, and wrong ones seldom do.
Matches Consensus(std::span<const Matches> attempts, Context& context);

}  // namespace facet

#endif  // FACET_CORE_MATCHING_STEREO_CONSENSUS_H_
