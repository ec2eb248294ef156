// report.html: the page of report_page/, with a result as blocks of data.

#include <zlib.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>
#include <new>
#include <utility>

#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "core/io/codecs/encode.h"
#include "core/output/encoders.h"
#include "core/output/preview.h"
#include "core/output/result_files.h"
#include "nlohmann/json.hpp"
#include "report_page.h"

namespace facet {
namespace {

using Json = nlohmann::ordered_json;

constexpr int kLegendSize = 128;
constexpr int kPlanHeight = 480;

// Only "<" can end a script element or change how it is parsed, and JSON has it only in strings.
std::string ScriptText(const Json& json) {
  return absl::StrReplaceAll(
      json.dump(/*indent=*/-1, ' ', /*ensure_ascii=*/false, Json::error_handler_t::replace),
      {{"<", "\\u003c"}});
}

// A script element of a type that browsers do not run. `text` has no "<".
std::string Block(const char* id, const std::string& text) {
  return absl::StrCat(R"(<script type="text/plain" id="data-)", id, R"(">)", text, "</script>\n");
}

template <typename Grid>
bool Covers(const Grid& grid, const Field& field) {
  return grid.width() == field.width() && grid.height() == field.height();
}

// Not PNG: a script can read that only back from a canvas, where some browsers add noise.
template <typename T>
std::string Deflate(const Raster<T>& raster) {
  static_assert(std::endian::native == std::endian::little, "as typed arrays are in browsers");
  constexpr int kLevel = 4;  // The lowest at which zlib finds long runs well.
  const uLong raw_size = raster.size() * sizeof(T);
  uLongf size = compressBound(raw_size);
  std::string bytes(size, '\0');
  if (compress2(reinterpret_cast<Bytef*>(bytes.data()), &size,
                reinterpret_cast<const Bytef*>(raster.data()), raw_size, kLevel) != Z_OK) {
    throw std::bad_alloc();  // Nothing else fails with a buffer of that size.
  }
  bytes.resize(size);
  return bytes;
}

// Deep samples seldom fill their range: 12 bits in 16 would look black.
std::string PicturePng(const Image& picture) {
  if (picture.bit_depth == 8) return EncodePng(picture);
  float brightest = 0;
  for (const Raster<float>& channel : picture.channels) {
    for (const float value : channel.values()) {
      if (std::isfinite(value)) brightest = std::max(brightest, value);
    }
  }
  Image shown;
  shown.channels = picture.channels;
  for (Raster<float>& channel : shown.channels) {
    for (float& value : channel.values()) value = brightest > 0 ? value / brightest : 0;
  }
  return EncodePng(shown);
}

// The colour map from end to end, or for flow the square around the wheel.
std::string LegendPng(int component_count) {
  const bool flow = component_count == 2;
  Field field;
  field.components.assign(component_count, Raster<float>(kLegendSize, flow ? kLegendSize : 1, 0));
  for (int y = 0; y < field.height(); ++y) {
    for (int x = 0; x < field.width(); ++x) {
      const float across = (static_cast<float>(x) + 0.5F) / kLegendSize;
      const float down = (static_cast<float>(y) + 0.5F) / kLegendSize;
      field[0](x, y) = flow ? 2 * across - 1 : across;
      if (flow) field[1](x, y) = 2 * down - 1;
    }
  }
  return EncodePng(RenderPreview(field, {}, ColorScale{}));
}

struct DepthView {
  std::string png;
  float far = 0;  // In metres, at the two ends of the colour map.
  float near = 0;
};

// Colours follow the logarithm of depth, so that a street has detail both near and far.
DepthView RenderDepth(const Raster<float>& depth) {
  constexpr float kStepsPerOctave = 8;  // An automatic scale spans at least one step.
  Field nearness;
  nearness.components.push_back(depth);
  for (float& value : nearness[0].values()) value = -kStepsPerOctave * std::log2(value);
  const ColorScale scale = AutomaticScale(nearness);
  for (float& value : nearness[0].values()) {
    if (std::isinf(value)) value = scale.low;  // Infinitely far is known, unlike NaN.
  }
  return {EncodePng(RenderPreview(nearness, {}, scale)), std::exp2(-scale.low / kStepsPerOctave),
          std::exp2(-scale.high / kStepsPerOctave)};
}

template <typename T>
Json ValueOrNull(const std::optional<T>& value) {
  return value ? Json(*value) : Json();
}

// An array on each line, for parseRegion in result.js. Without keys and outlines this is a
// fraction of regions.json, and the page parses only the lines that it shows.
std::string RegionLines(const std::vector<Region>& regions) {
  std::string lines;
  for (const Region& region : regions) {
    Json model = Json::array();
    for (const AffineModel& part : region.model) model.push_back({part.offset, part.dx, part.dy});
    Json neighbors = Json::array();
    for (const Neighbor& neighbor : region.neighbors) {
      neighbors.push_back({neighbor.id, neighbor.shared_length, ValueOrNull(neighbor.front_id)});
    }
    const Json plane = region.plane ? Json{region.plane->normal, region.plane->distance} : Json();
    const Json box = {region.box.x, region.box.y, region.box.width, region.box.height};
    const Json line = {region.area,          region.confidence,
                       std::move(model),     plane,
                       std::move(neighbors), ValueOrNull(region.track_id),
                       region.fit_error,     box};
    absl::StrAppend(&lines, lines.empty() ? "" : "\n", line.dump());
  }
  return lines;
}

// What a legend may say: the ends of the scale, if any value is on it, and whether any is black.
Json LegendFacts(const Raster<float>& raster, float low, float high) {
  const auto any = [&](auto test) { return std::ranges::any_of(raster.values(), test); };
  return {
      {"ends", any([](float value) { return std::isfinite(value); }) ? Json{low, high} : Json()},
      {"black", any([](float value) { return std::isnan(value); })}};
}

Json ToJson(Rgb color) { return {color.red, color.green, color.blue}; }

std::string DataBlocks(const Result& result, const Image& picture,
                       const std::vector<std::string>& input_names, ColorScale scale,
                       const StepFolders& steps) {
  const Field& field = result.field;
  Json facts = Json::parse(RegionsJson(result, /*left_out=*/{"regions", "surfaces", "free_space"}));
  facts.update({{"inputs", input_names},
                {"flow", field.component_count() == 2},
                {"scale", LegendFacts(field[0], scale.low, scale.high)},
                {"step", steps.current},
                {"scene", HasThings(result)}});
  for (const Rgb color : kKindColors) facts["kindColors"].push_back(ToJson(color));
  for (size_t i = 0; facts.contains("objects") && i < result.objects.size(); ++i)
    facts["objects"][i]["color"] = ToJson(ObjectColor(result.objects[i]));

  std::string blocks = Block("previous", steps.previous) + Block("next", steps.next);
  const auto append_bytes = [&](const char* id, const std::string& bytes) {
    blocks += Block(id, absl::Base64Escape(bytes));
  };
  append_bytes("field", EncodePng(RenderPreview(field, {}, scale)));
  append_bytes("legend", LegendPng(field.component_count()));
  if (Covers(picture, field)) append_bytes("image", PicturePng(picture));
  if (Covers(result.labels, field)) append_bytes("labels", Deflate(result.labels));
  if (Covers(result.confidence, field)) append_bytes("confidence", Deflate(result.confidence));
  if (Covers(result.occlusion, field)) append_bytes("occlusion", Deflate(result.occlusion));
  if (Covers(result.kinds, field)) append_bytes("kinds", Deflate(result.kinds));
  if (result.free_space) {
    append_bytes("plan", EncodePng(RenderFreeSpace(*result.free_space, kPlanHeight)));
    facts["wayAhead"] = WayAhead(*result.free_space);
  }
  if (Covers(result.depth, field)) {
    const DepthView depth = RenderDepth(result.depth);
    append_bytes("depth", depth.png);
    facts["depthScale"] = LegendFacts(result.depth, depth.far, depth.near);
  }
  blocks += Block("regions", RegionLines(result.regions));
  blocks += Block("facts", ScriptText(facts));
  return blocks;
}

// How a Content-Security-Policy names one inline script or style sheet.
std::string HashSource(const char* sha256_hex) {
  // Abseil has no HexStringToBytes that both Debian 12 and 13 accept.
  std::string bytes(std::strlen(sha256_hex) / 2, 0);
  for (size_t i = 0; i < bytes.size(); ++i)
    bytes[i] = static_cast<char>(std::stoi(std::string(sha256_hex + 2 * i, 2), nullptr, 16));
  return absl::StrCat("'sha256-", absl::Base64Escape(bytes), "'");
}

}  // namespace

std::string ReportHtml(const Result& result, const Image& picture,
                       const std::vector<std::string>& input_names, std::optional<ColorScale> scale,
                       const StepFolders& steps) {
  const ColorScale used = scale ? *scale : AutomaticScale(result.field);
  // In one pass, so that a file name that looks like a placeholder is not replaced in turn.
  return absl::StrReplaceAll(report_page::kHtml,
                             {{"{{style}}", report_page::kStyle},
                              {"{{style_hash}}", HashSource(report_page::kStyleSha256)},
                              {"{{script}}", report_page::kScript},
                              {"{{script_hash}}", HashSource(report_page::kScriptSha256)},
                              {"{{data}}", DataBlocks(result, picture, input_names, used, steps)}});
}

std::string WithoutNextStep(const std::string& html, const std::string& next) {
  return absl::StrReplaceAll(html, {{Block("next", next), Block("next", "")}});
}

}  // namespace facet
