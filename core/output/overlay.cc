// The kinds and the objects, drawn over the image, and the free space from above.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <numbers>
#include <optional>
#include <ranges>
#include <string>
#include <string_view>
#include <vector>

#include "absl/strings/str_format.h"
#include "core/base/scan.h"
#include "core/output/preview.h"
#include "core/regions/partition.h"

namespace facet {
namespace {

// The digits and "m". Each is one stroke of a pen, through points whose x and y are hexadecimal.
constexpr std::array<std::string_view, 11> kStrokes = {
    "30 11 04 0a 1d 3e 5e 7d 8a 84 71 50 30",
    "13 50 5e",
    "03 11 30 50 71 83 85 68 0e 8e",
    "02 11 30 50 71 83 75 56 36 56 77 89 8b 7d 5e 3e 1d 0c",
    "6e 60 0a 8a",
    "70 10 06 35 55 77 89 8b 7d 5e 3e 1d 0c",
    "71 50 30 12 06 0b 1d 3e 5e 7d 8b 89 77 56 36 17 09",
    "00 80 3e",
    "36 15 03 11 30 50 71 83 75 56 36 17 09 0b 1d 3e 5e 7d 8b 89 77 56",
    "1d 3e 5e 7c 88 83 71 50 30 11 03 05 17 38 58 77 85",
    "0e 05 07 15 35 47 4e 47 55 75 87 8e"};

// In the strokes' units.
constexpr Point kDigitSize = {8, 14};
constexpr double kAdvance = 12.5;
constexpr double kPenRadius = 1.3;
constexpr double kBadgeUnits = 28;
constexpr double kRim = 1.5;

double DistanceToSegment(Point p, Point a, Point b) {
  const Point along = {b.x - a.x, b.y - a.y};
  const double squared = std::max(along.x * along.x + along.y * along.y, 1e-9);
  const double t = std::clamp(((p.x - a.x) * along.x + (p.y - a.y) * along.y) / squared, 0.0, 1.0);
  const Point off = {p.x - a.x - t * along.x, p.y - a.y - t * along.y};
  return std::sqrt(off.x * off.x + off.y * off.y);
}

double DistanceToStroke(Point p, std::string_view stroke) {
  const auto value = [&](size_t i) -> double {
    return stroke[i] <= '9' ? stroke[i] - '0' : stroke[i] - 'a' + 10;
  };
  double distance = kBadgeUnits;
  for (size_t i = 3; i < stroke.size(); i += 3) {
    distance = std::min(
        distance, DistanceToSegment(p, {value(i - 3), value(i - 2)}, {value(i), value(i + 1)}));
  }
  return distance;
}

// The width that the digits need on a badge of this height.
int BadgeWidth(const std::string& digits, int height) {
  const auto further_digits = static_cast<double>(digits.size() - 1);
  return height + static_cast<int>(further_digits * kAdvance * height / kBadgeUnits);
}

// A number on a coloured tag, smooth at any size. What lies outside the picture is left out.
void DrawBadge(const std::string& digits, Rgb color, Box box, Raster<Rgb>& picture) {
  constexpr double kRadius = kBadgeUnits / 2;
  const double scale = box.height / kBadgeUnits;
  const double last_centre = box.width / scale - kRadius;
  for (int y = box.y; y < box.y + box.height; ++y) {
    for (int x = box.x; x < box.x + box.width; ++x) {
      if (!picture.contains(x, y)) continue;
      // `depth` is how far the pixel's centre lies inside a shape.
      const auto paint = [&](Rgb ink, double depth) {
        const auto cover = static_cast<float>(std::clamp(depth * scale + 0.5, 0.0, 1.0));
        picture(x, y) = Blend(picture(x, y), ink, cover);
      };
      const Point p = {(x - box.x + 0.5) / scale, (y - box.y + 0.5) / scale};
      const double depth =
          kRadius - DistanceToSegment(p, {kRadius, kRadius}, {last_centre, kRadius});
      paint(kInkColor, depth);
      paint(color, depth - kRim);
      const double place = std::clamp(std::round((p.x - kRadius) / kAdvance), 0.0,
                                      static_cast<double>(digits.size() - 1));
      const Point in_digit = {p.x - kRadius - place * kAdvance + kDigitSize.x / 2,
                              p.y - kRadius + kDigitSize.y / 2};
      const char digit = digits[static_cast<size_t>(place)];
      const std::string_view stroke = digit == 'm' ? kStrokes.back() : kStrokes[digit - '0'];
      paint(kInkColor, kPenRadius - DistanceToStroke(in_digit, stroke));
    }
  }
}

// In the order of Kind. An obstacle has its own tint only outside the objects, where it is thin.
constexpr std::array<float, 5> kKindTints = {0.45F, 0.36F, 0.55F, 0.3F, 0.55F};
constexpr float kObjectTint = 0.28F;
constexpr float kWallLine = 0.45F;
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
  std::vector<Tint> pens = {{kInkColor, kShadowTint}};  // By an object's id.
  for (const Object& object : result.objects)
    pens.push_back({ObjectColor(object), object.wall == true ? kWallLine : 1});
  const auto tint_of = [&](int32_t id, uint8_t value) -> Tint {
    const Kind kind = value < kKindColors.size() ? Kind{value} : Kind::kUnknown;
    if (id > 0 && kind == Kind::kObstacle) return {pens[id].color, kObjectTint};
    return {KindColor(kind), kKindTints[static_cast<size_t>(kind)]};
  };
  const Raster<uint8_t> cover = CoverOfOutlines(ids, zoom);
  for (int y = 0; y < canvas.height(); ++y) {
    Rgb* const row = canvas.row(y);
    ForRuns(result.labels, y, [&](int32_t label, int begin, int end) {
      const int32_t id = ids(begin, y);
      if (label == kMaskedLabel || (id == 0 && result.kinds.empty())) return;
      for (int x = begin; x < end; ++x) {
        const Tint tint = result.kinds.empty() ? Tint{pens[id].color, kObjectTint}
                                               : tint_of(id, result.kinds(x, y));
        row[x] = Blend(row[x], tint.color, tint.share);
      }
    });
    const auto covered = [covers = cover.row(y)](int x) { return covers[x] != 0; };
    ForWhere(canvas.width(), covered, [&](int x) {
      const Tint pen = pens[ids(x, y)];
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

constexpr int kLeastInsetHeight = 50;

// The ray that is nearest to this angle, if it lies in the fan.
std::optional<size_t> RayAt(const FreeSpace& space, double angle) {
  const double ray = std::round((angle - space.angle_min) / space.angle_increment);
  if (ray >= 0 && ray < static_cast<double>(space.ranges.size())) return static_cast<size_t>(ray);
  return std::nullopt;
}

// That of a view from above which holds all rays ahead.
int PlanWidth(const FreeSpace& space, int height) {
  const double last =
      space.angle_min + space.angle_increment * static_cast<double>(space.ranges.size());
  const double widest = std::fmin(std::fmax(-space.angle_min, last), std::numbers::pi / 2);
  return static_cast<int>(height * std::max(2 * std::sin(widest), 1.0));
}

// The colour of the ground at this range on a ray, whose end is `tip` metres thick.
Rgb PlanColor(const FreeSpace& space, size_t ray, double range, double tip, Rgb under) {
  const double beyond = range - space.ranges[ray];
  if (beyond >= 0 && beyond < tip && space.ends[ray] != FreeSpace::End::kUnknown)
    return KindColor(space.ends[ray] == FreeSpace::End::kDrop ? Kind::kDrop : Kind::kObstacle);
  return Blend(under, KindColor(beyond < 0 && range >= space.near ? Kind::kGround : Kind::kUnknown),
               0.8F);
}

// The free space from above, with the camera at the bottom, and rings out to at least `reach`
// metres.
void DrawPlan(const FreeSpace& space, double reach, Box box, Raster<Rgb>& canvas) {
  constexpr Rgb kRingColor = {220, 224, 232};
  constexpr int kMostRings = 4;
  reach = std::fmin(std::fmax(reach, 1), 1e6);
  int ring = 1;  // In metres: 1, 2, 5, 10 and so on.
  for (int i = 0; kMostRings * ring < reach; ++i) ring = ring * (i % 3 == 1 ? 5 : 4) / 2;
  const auto rings = static_cast<int>(std::ceil(reach / ring));
  const double spacing = 0.95 * box.height / rings;  // In pixels.
  const double pixel_size = ring / spacing;
  const double tip = std::max(box.height / 60.0, 2.0) * pixel_size;
  for (int y = 0; y < box.height; ++y) {
    for (int x = 0; x < box.width; ++x) {
      Rgb& pixel = canvas(box.x + x, box.y + y);
      pixel = Blend(pixel, kInkColor, 0.85F);
      const double left = box.width / 2.0 - x - 0.5;
      const double ahead = box.height - y - 0.5;
      const std::optional<size_t> ray = RayAt(space, std::atan2(left, ahead));
      if (!ray) continue;
      const double radius = std::hypot(left, ahead);
      pixel = PlanColor(space, *ray, radius * pixel_size, tip, pixel);
      const double off_ring = std::abs(std::remainder(radius, spacing));
      if (off_ring < 1) pixel = Blend(pixel, kRingColor, static_cast<float>(0.5 - off_ring / 2));
    }
  }
  const int label_height = std::max(box.height / 12, 13);
  // Labels stand 30 degrees to the right, off the way ahead. A small plan has room for only one.
  for (int i = box.height < 240 ? rings : 1; i <= rings; ++i) {
    const std::string label = std::to_string(i * ring) + "m";
    const int width = BadgeWidth(label, label_height);
    const int x =
        std::min(static_cast<int>((box.width + i * spacing - width) / 2), box.width - width);
    const int y =
        box.height - static_cast<int>(i * spacing * std::numbers::sqrt3 + label_height) / 2;
    DrawBadge(label, kRingColor, {box.x + x, box.y + y, width, label_height}, canvas);
  }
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
  if (result.free_space && result.camera && shorter >= 3 * kLeastInsetHeight) {
    // The reach follows from the rig alone, so that a clip's inset keeps its scale.
    constexpr double kBaselines = 50;
    const int width = std::min(PlanWidth(*result.free_space, shorter / 3), canvas.width());
    // On the left it hides least, since the right view does not show that margin.
    badges.push_back({0, 0, width, shorter / 3});
    DrawPlan(*result.free_space, kBaselines * result.camera->baseline, badges.back(), canvas);
  }
  for (const Object& object : result.objects) {
    if (object.wall == true) continue;
    const std::string number =
        std::to_string(static_cast<uint64_t>(object.track_id.value_or(object.id)));
    badges.push_back(PlaceBadge(object, ids, BadgeWidth(number, height), height, badges));
    DrawBadge(number, ObjectColor(object), badges.back(), canvas);
  }
  return canvas;
}

Raster<Rgb> RenderFreeSpace(const FreeSpace& space, int height) {
  Raster<Rgb> canvas(PlanWidth(space, height), height, kInkColor);
  const double reach = space.ranges.empty() ? 0 : std::ranges::max(space.ranges);
  DrawPlan(space, reach, {0, 0, canvas.width(), height}, canvas);
  return canvas;
}

std::string WayAhead(const FreeSpace& space) {
  const std::optional<size_t> ray = RayAt(space, 0);
  if (!ray) return "the way ahead is not in view";
  constexpr std::array kEnds = {"up to an obstacle", "up to a drop", "and then unknown"};
  if (space.ends[*ray] == FreeSpace::End::kUnknown && space.ranges[*ray] <= space.near)
    return "the way ahead is unknown";
  return absl::StrFormat("the way ahead is free for %.2f m, %s", space.ranges[*ray],
                         kEnds.at(static_cast<size_t>(space.ends[*ray])));
}

}  // namespace facet
