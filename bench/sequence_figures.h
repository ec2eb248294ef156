// What a sequence gains over lone pairs.

#ifndef FACET_BENCH_SEQUENCE_FIGURES_H_
#define FACET_BENCH_SEQUENCE_FIGURES_H_

#include <filesystem>

#include "facet/options.h"

namespace facet::bench {

// The error and time of a pair, alone and as the second step of a clip.
void PrintSequences(const std::filesystem::path& data, Preset preset);

// How well the tracks of a moving object still cover it at the end of a clip.
void PrintTracks(const std::filesystem::path& data, Preset preset);

}  // namespace facet::bench

#endif  // FACET_BENCH_SEQUENCE_FIGURES_H_
