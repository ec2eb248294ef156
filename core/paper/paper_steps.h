// The steps that the paper's direct method and its two-stage baseline share. The options must be
// complete, their range included.

#ifndef FACET_CORE_PAPER_PAPER_STEPS_H_
#define FACET_CORE_PAPER_PAPER_STEPS_H_

#include <optional>

#include "core/base/context.h"
#include "core/matching/image_pair.h"
#include "core/paper/brightness_term.h"
#include "core/paper/data_term.h"

namespace facet {

std::optional<Range> BoxOf(const Options& options);

struct Linearisation {
  Matches guess;
  BrightnessTerm data;
};

// The data term about the pair's initial field, or else about block matches.
Linearisation Linearise(const ImagePair& pair, const Options& options, Context& context);

// Runs Algorithm 1 from the matches, and reads a partition from its last iterate.
Estimate SolvePotts(const DataTerm& data, double lambda, Matches start, const Options& options,
                    Context& context);

}  // namespace facet

#endif  // FACET_CORE_PAPER_PAPER_STEPS_H_
