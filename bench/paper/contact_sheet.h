// Many results side by side in one picture.

#ifndef FACET_BENCH_PAPER_CONTACT_SHEET_H_
#define FACET_BENCH_PAPER_CONTACT_SHEET_H_

#include <filesystem>
#include <string>
#include <vector>

#include "core/output/preview.h"
#include "facet/raster.h"

namespace facet::bench {

struct Tile {
  std::string caption;
  Raster<Rgb> picture;
};

// Shrinks the tiles to one size, and writes them row by row as a JPEG. Throws if it cannot.
void WriteContactSheet(const std::vector<Tile>& tiles, int columns,
                       const std::filesystem::path& path);

}  // namespace facet::bench

#endif  // FACET_BENCH_PAPER_CONTACT_SHEET_H_
