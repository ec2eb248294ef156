// Algorithm 1 as one would write it from the paper: the baseline for the preset's speed.

#ifndef FACET_BENCH_PAPER_PLAIN_ADMM_H_
#define FACET_BENCH_PAPER_PLAIN_ADMM_H_

#include <optional>

#include "core/image/displacement.h"
#include "core/paper/admm.h"
#include "core/paper/brightness_term.h"
#include "facet/raster.h"

namespace facet::bench {

// One core, doubles, and the usual dynamic programme with its early exit. Only disparity takes a
// box.
Field PlainAdmm(const BrightnessTerm& data, const Field& guess, std::optional<Range> box,
                const AdmmOptions& options);

}  // namespace facet::bench

#endif  // FACET_BENCH_PAPER_PLAIN_ADMM_H_
