// How a field maps the first image into the second. Disparity is flow along x, with the other sign.

#ifndef FACET_CORE_IMAGE_DISPLACEMENT_H_
#define FACET_CORE_IMAGE_DISPLACEMENT_H_

#include <algorithm>
#include <cmath>
#include <cstddef>

#include "facet/options.h"
#include "facet/raster.h"

namespace facet {

constexpr int ComponentsOf(Problem problem) { return problem == Problem::kFlow ? 2 : 1; }

// The shift along x for each unit of a field's first component.
constexpr int SignOf(int components) { return components == 1 ? -1 : 1; }

// Values that differ by no more than this many pixels belong to one surface.
inline constexpr float kSameSurface = 1;

// The largest disparity or motion that can be searched, in pixels.
inline constexpr int kMaxRange = 4096;

// Inclusive bounds on each component of a field.
struct Range {
  int min = 0;
  int max = 0;
};

struct Position {
  float x;
  float y;
};

// Where the second image shows the first one's pixel (x, y).
inline Position TargetOf(const Field& field, int x, int y) {
  if (field.component_count() == 1) return {x - field[0](x, y), static_cast<float>(y)};
  return {x + field[0](x, y), y + field[1](x, y)};
}

// Whether the pixel nearest to the position exists, however a tie is rounded. False for NaN.
template <typename Grid>
bool Covers(const Grid& grid, Position p) {
  return p.x > -0.5F && p.y > -0.5F && p.x < grid.width() - 0.5F && p.y < grid.height() - 0.5F;
}

inline bool IsKnown(const Field& field, size_t index) {
  return std::ranges::all_of(field.components,
                             [&](const Raster<float>& c) { return std::isfinite(c[index]); });
}

// A field whose values are still to be written.
inline Field MakeField(int components, int width, int height) {
  Field field;
  for (int c = 0; c < components; ++c) field.components.emplace_back(width, height);
  return field;
}

}  // namespace facet

#endif  // FACET_CORE_IMAGE_DISPLACEMENT_H_
