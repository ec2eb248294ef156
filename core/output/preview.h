// The colours that stand for disparity, flow and objects, and a result as pictures.

#ifndef FACET_CORE_OUTPUT_PREVIEW_H_
#define FACET_CORE_OUTPUT_PREVIEW_H_

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "core/io/codecs/encode.h"
#include "facet/raster.h"
#include "facet/result.h"

namespace facet {

// By its track if it has one, or else by its id. Close numbers get distant hues. All are light
// enough to carry black text, and none is the ground's. Walls share a pale one.
Rgb ObjectColor(const Object& object);
inline constexpr Rgb kInkColor = {16, 18, 24};
// In the order of Kind.
inline constexpr std::array<Rgb, 5> kKindColors = {
    {{70, 70, 84}, {40, 190, 130}, {255, 170, 40}, {80, 140, 255}, {255, 30, 70}}};
constexpr Rgb KindColor(Kind kind) { return kKindColors[static_cast<size_t>(kind)]; }

// `share` is that of `over`, from 0 to 1.
inline Rgb Blend(Rgb under, Rgb over, float share) {
  const auto mix = [weight = static_cast<int>(256 * share)](int a, int b) {
    return static_cast<uint8_t>((a * (256 - weight) + b * weight + 128) >> 8);
  };
  return {mix(under.red, over.red), mix(under.green, over.green), mix(under.blue, over.blue)};
}

// An input image in the colours of a screen. Deep samples in a narrow band are stretched, or a
// 12-bit camera's would all be nearly black.
Raster<Rgb> TrueColors(const Image& picture);

// In pixels: the disparities at the two ends of the colour map. For flow, `high` is the length
// that gets full colour, and `low` is unused.
struct ColorScale {
  float low = 0;
  float high = 1;

  friend bool operator==(const ColorScale&, const ColorScale&) = default;
};

// Covers the field's known values but not its outliers, and at least one pixel, so that noise on
// a constant field stays faint.
ColorScale AutomaticScale(const Field& field);

// The narrowest scale that covers both.
ColorScale Cover(ColorScale a, ColorScale b);

// Unknown values are black. Regions get thin dark outlines, unless `labels` is empty.
// A fixed `scale` makes several previews comparable.
Raster<Rgb> RenderPreview(const Field& field, const Raster<int32_t>& labels = {},
                          std::optional<ColorScale> scale = std::nullopt);

// Over the image: tints the kinds, outlines each object, and gives all but the walls their numbers:
// that of the track, if there is one. The free space is an inset. Lines and numbers grow with the
// picture. The result needs its labels.
Raster<Rgb> RenderOverlay(const Result& result, const Image& picture);

// That inset by itself, and out to the longest ray.
Raster<Rgb> RenderFreeSpace(const FreeSpace& space, int height);

// Such as "the way ahead is free for 4.20 m, up to a drop".
std::string WayAhead(const FreeSpace& space);

// For each region of a result, and for each pixel: the id of its object, or 0.
inline std::vector<int32_t> ObjectOfEachRegion(const Result& result) {
  std::vector<int32_t> ids(result.regions.size());
  for (const Object& object : result.objects) {
    for (const int region : object.regions) ids[region] = object.id;
  }
  return ids;
}

inline Raster<int32_t> ObjectOfEachPixel(const Result& result) {
  const std::vector<int32_t> ids = ObjectOfEachRegion(result);
  Raster<int32_t> pixels(result.labels.width(), result.labels.height());
  for (size_t i = 0; i < pixels.size(); ++i)
    pixels[i] = result.labels[i] == kMaskedLabel ? 0 : ids[result.labels[i]];
  return pixels;
}

}  // namespace facet

#endif  // FACET_CORE_OUTPUT_PREVIEW_H_
