#include "core/output/overlay.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <ranges>
#include <vector>

#include "core/base/scan.h"
#include "core/output/badge.h"
#include "core/output/color_maps.h"
#include "core/output/object_ids.h"
#include "core/output/true_colors.h"
#include "core/regions/partition.h"

namespace facet {
namespace {

constexpr float kGroundTint = 0.36F;
constexpr float kObjectTint = 0.28F;
constexpr float kShadowTint = 0.6F;

// In pixels, for a picture whose longer side is up to kPlainSide.
constexpr float kPlainSide = 800;
constexpr float kLineWidth = 2;
constexpr float kShadowWidth = 1;
constexpr float kBadgeHeight = 21;

// Each pixel's cover, up to 255, by a line just inside its object's boundary, or if it is in no
// object by the shadow just outside one. The shadow sets a light line off from a light image.
Raster<uint8_t> CoverOfOutlines(const Raster<int32_t>& ids, float zoom) {
  const int reach = static_cast<int>(std::ceil(kLineWidth * zoom));
  const auto brush = [reach](float radius) {
    Raster<uint8_t> cover(2 * reach, 2 * reach);
    for (int y = 0; y < 2 * reach; ++y) {
      for (int x = 0; x < 2 * reach; ++x) {
        const double distance = std::hypot(x + 0.5 - reach, y + 0.5 - reach);
        cover(x, y) = Quantize<uint8_t>(radius + 0.5F - static_cast<float>(distance));
      }
    }
    return cover;
  };
  const Raster<uint8_t> line = brush(kLineWidth * zoom);
  const Raster<uint8_t> shadow = brush(kShadowWidth * zoom);

  Raster<uint8_t> cover(ids.width(), ids.height(), 0);
  const auto dab = [&](int left, int top) {
    for (int y = std::max(top, 0); y < std::min(top + 2 * reach, ids.height()); ++y) {
      for (int x = std::max(left, 0); x < std::min(left + 2 * reach, ids.width()); ++x)
        cover(x, y) = std::max(cover(x, y), (ids(x, y) > 0 ? line : shadow)(x - left, y - top));
    }
  };
  // One dab at each corner where the four pixels around it differ.
  for (int y = 1; y < ids.height(); ++y) {
    const auto differ = [up = ids.row(y - 1), down = ids.row(y)](int x) {
      return ((up[x] ^ up[x + 1]) | (up[x] ^ down[x]) | (up[x] ^ down[x + 1])) != 0;
    };
    ForWhere(ids.width() - 1, differ, [&](int x) { dab(x + 1 - reach, y - reach); });
  }
  return cover;
}

void PaintAreas(const Result& result, const Raster<int32_t>& ids, float zoom, Raster<Rgb>& canvas) {
  struct Tint {
    Rgb color = kInkColor;
    float share = 0;
  };
  std::vector<Tint> tints(result.regions.size());
  if (result.ground) {
    for (const int region : result.ground->regions) tints[region] = {kGroundColor, kGroundTint};
  }
  for (const Object& object : result.objects) {
    for (const int region : object.regions) tints[region] = {ObjectColor(object), kObjectTint};
  }
  const Raster<uint8_t> cover = CoverOfOutlines(ids, zoom);
  for (int y = 0; y < canvas.height(); ++y) {
    Rgb* const row = canvas.row(y);
    ForRuns(result.labels, y, [&](int32_t label, int begin, int end) {
      if (label == kMaskedLabel || tints[label].share == 0) return;
      const Tint tint = tints[label];
      for (int x = begin; x < end; ++x) row[x] = Blend(row[x], tint.color, tint.share);
    });
    const auto covered = [covers = cover.row(y)](int x) { return covers[x] != 0; };
    ForWhere(canvas.width(), covered, [&](int x) {
      const Tint pen =
          ids(x, y) > 0 ? Tint{tints[result.labels(x, y)].color, 1} : Tint{kInkColor, kShadowTint};
      row[x] = Blend(row[x], pen.color, pen.share * static_cast<float>(cover(x, y)) / 255);
    });
  }
}

bool Overlap(Box a, Box b) {
  return a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;
}

// On top of the object's middle, so that it hides little of a small one. If other badges are there,
// a little higher or lower.
Box PlaceBadge(const Object& object, const Raster<int32_t>& ids, int width, int height,
               const std::vector<Box>& taken) {
  const int middle = object.box.x + object.box.width / 2;
  const auto rows = std::views::iota(object.box.y, object.box.y + object.box.height);
  const auto top = std::ranges::find(rows, object.id, [&](int y) { return ids(middle, y); });
  const int y = (top == rows.end() ? object.box.y : *top) - height * 7 / 8;
  const auto shifted = [&](int steps) {
    return Box{std::max(std::min(middle - width / 2, ids.width() - width), 0),
               std::max(std::min(y + steps * height, ids.height() - height), 0), width, height};
  };
  for (const int steps : {0, 1, -1, 2, -2}) {
    const Box box = shifted(steps);
    if (std::ranges::none_of(taken, [&](Box other) { return Overlap(box, other); })) return box;
  }
  return shifted(0);
}

}  // namespace

Raster<Rgb> RenderOverlay(const Result& result, const Image& picture) {
  Raster<Rgb> canvas = TrueColors(picture);
  // A long strip is not shown whole, so its length says nothing.
  const auto [shorter, longer] = std::minmax({canvas.width(), canvas.height()});
  const float zoom = std::max(static_cast<float>(std::min(longer, 2 * shorter)) / kPlainSide, 1.0F);
  const Raster<int32_t> ids = ObjectOfEachPixel(result);
  PaintAreas(result, ids, zoom, canvas);

  const auto height = static_cast<int>(kBadgeHeight * zoom);
  std::vector<Box> badges;
  for (const Object& object : result.objects) {
    const uint64_t number = object.track_id.value_or(object.id);
    badges.push_back(PlaceBadge(object, ids, BadgeWidth(number, height), height, badges));
    DrawBadge(number, ObjectColor(object), badges.back(), canvas);
  }
  return canvas;
}

}  // namespace facet
