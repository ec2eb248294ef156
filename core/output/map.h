// What is free, occupied and unknown, from one pair or along a clip's path.

#ifndef FACET_CORE_OUTPUT_MAP_H_
#define FACET_CORE_OUTPUT_MAP_H_

#include <array>
#include <cstdint>
#include <map>
#include <string>

#include "core/output/path.h"
#include "facet/result.h"

namespace facet {

inline constexpr char kMapImageFile[] = "map.pgm";
inline constexpr char kMapFile[] = "map.yaml";

// Gathers the steps' free space, for Nav2's map server. Its origin is on the ground under the first
// camera, with x ahead and y to the left. Its memory grows with the area that is seen, and not with
// the steps.
class OccupancyMap {
 public:
  // `path` has just taken the same step.
  void Add(const Result& step, const Path& path);

  struct Files {
    std::string pgm;
    std::string yaml;
  };
  Files Encode() const;

 private:
  struct Cell {
    float evidence = 0;  // Above 0 it is occupied, and below 0 free.
    int32_t track = 0;   // Of the object that was last seen here, or 0.
    bool seen_free = false;
  };
  struct Track {
    int64_t steps = 0;
    int64_t moves = 0;
  };
  static constexpr int kTileBits = 5;
  static constexpr int kTileSide = 1 << kTileBits;

  uint8_t ShadeOf(const Cell& cell) const;

  double resolution_ = 0.05;  // A cell's side, in metres.
  std::map<std::array<int, 2>, std::array<Cell, size_t{kTileSide} * kTileSide>> tiles_;
  std::map<int64_t, Track> tracks_;
};

}  // namespace facet

#endif  // FACET_CORE_OUTPUT_MAP_H_
