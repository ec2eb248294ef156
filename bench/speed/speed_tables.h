// The tables of the speed benchmark. Each prints itself in Markdown.

#ifndef FACET_BENCH_SPEED_SPEED_TABLES_H_
#define FACET_BENCH_SPEED_SPEED_TABLES_H_

#include <filesystem>

#include "bench/support/solve.h"

namespace facet::bench {

// facet and OpenCV both get this many threads, unless a table says otherwise.
inline constexpr int kThreads = 2;

// The peak of resident memory in a solve, the decoded images included.
double BytesPerPixel(const ScenePair& scene, const Options& options);

// `fast`, `balanced` and `best` beside their peers, with the time of each stage, and on one thread.
void PrintDisparitySpeed(const std::filesystem::path& data);
void PrintFlowSpeed(const std::filesystem::path& data);

// The whole `paper` preset against plain Algorithm 1, on the paper's scenes.
void PrintPaperSpeed(const std::filesystem::path& data);

// Time and memory from 1.4 to 14 megapixels.
void PrintGrowth(const std::filesystem::path& data);

// What the facet command spends outside the solve.
void PrintCommandOverhead(const std::filesystem::path& data);

}  // namespace facet::bench

#endif  // FACET_BENCH_SPEED_SPEED_TABLES_H_
