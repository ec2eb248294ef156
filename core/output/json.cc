#include "core/output/json.h"

#include <array>
#include <charconv>
#include <cmath>
#include <iterator>
#include <nlohmann/json.hpp>
#include <optional>
#include <type_traits>
#include <utility>
#include <variant>
#include <vector>

#include "core/pipeline/option_table.h"

namespace facet {
namespace {

constexpr int kFormatVersion = 1;

// Writes JSON straight to text: as a tree, a million regions would take gigabytes.
class JsonText {
 public:
  // Appends each part in turn. A C string is punctuation and keys, and goes in as it is.
  template <typename... Parts>
  void Append(const Parts&... parts) {
    (Put(parts), ...);
  }

  template <typename Items>
  void AppendArray(const Items& items, const char* separator) {
    Put("[");
    for (const auto& item : items) Append(&item == items.data() ? "" : separator, item);
    Put("]");
  }

  template <typename T>
  void AppendIfSet(const char* key, const std::optional<T>& value) {
    if (value) Append(key, *value);
  }

  std::string Take() { return std::move(text_); }

 private:
  void Put(const char* syntax) { text_ += syntax; }
  void Put(bool value) { Put(value ? "true" : "false"); }

  // A message may quote a path, whose bytes need not be UTF-8.
  void Put(const std::string& value) {
    text_ += nlohmann::json(value).dump(/*indent=*/-1, ' ', /*ensure_ascii=*/false,
                                        nlohmann::json::error_handler_t::replace);
  }

  template <typename Number>
    requires std::is_arithmetic_v<Number>
  void Put(Number value) {
    if (!std::isfinite(value)) {
      Put("null");
      return;
    }
    char digits[32];
    text_.append(digits, std::to_chars(digits, std::end(digits), value).ptr - digits);
  }

  template <typename T>
  void Put(const std::vector<T>& items) {
    AppendArray(items, ", ");
  }

  template <size_t N>
  void Put(const std::array<double, N>& numbers) {
    AppendArray(numbers, ", ");
  }

  void Put(const Box& box) {
    Append(R"({"x": )", box.x, R"(, "y": )", box.y, R"(, "width": )", box.width, R"(, "height": )",
           box.height, "}");
  }

  void Put(const Point& point) { Append(R"({"x": )", point.x, R"(, "y": )", point.y, "}"); }

  void Put(const AffineModel& model) {
    Append(R"({"offset": )", model.offset, R"(, "dx": )", model.dx, R"(, "dy": )", model.dy, "}");
  }

  void Put(const Neighbor& neighbor) {
    Append(R"({"id": )", neighbor.id, R"(, "shared_length": )", neighbor.shared_length);
    AppendIfSet(R"(, "front_id": )", neighbor.front_id);
    Put("}");
  }

  // Without keys or spaces, since corners are most of the file.
  void Put(const Ring& ring) {
    Put("[");
    for (const Point& corner : ring)
      Append(&corner == ring.data() ? "[" : ",[", corner.x, ",", corner.y, "]");
    Put("]");
  }

  void Put(const Plane& plane) {
    Append(R"({"normal": )", plane.normal, R"(, "distance": )", plane.distance, "}");
  }

  void Put(const StereoCamera& camera) {
    Append(R"({"fx": )", camera.fx, R"(, "fy": )", camera.fy);
    Append(R"(, "cx": )", camera.cx, R"(, "cy": )", camera.cy);
    Append(R"(, "baseline": )", camera.baseline);
    Append(R"(, "disparity_offset": )", camera.disparity_offset, "}");
  }

  void Put(const Region& region) {
    Append(R"({"id": )", region.id);
    Append(R"(, "area": )", region.area);
    Append(R"(, "box": )", region.box);
    Append(R"(, "centroid": )", region.centroid);
    Append(R"(, "confidence": )", region.confidence);
    Append(R"(, "fit_error": )", region.fit_error);
    Append(R"(, "model": )", region.model);
    Append(R"(, "neighbors": )", region.neighbors);
    AppendIfSet(R"(, "plane": )", region.plane);
    AppendIfSet(R"(, "track_id": )", region.track_id);
    if (!region.outline.empty()) Append(R"(, "outline": )", region.outline);
    Put("}");
  }

  void Put(const Surface& surface) {
    Append(R"({"id": )", surface.id);
    Append(R"(, "regions": )", surface.regions);
    Append(R"(, "area": )", surface.area);
    AppendIfSet(R"(, "plane": )", surface.plane);
    Put("}");
  }

  void Put(const Ground& ground) {
    Append(R"({"regions": )", ground.regions);
    AppendIfSet(R"(, "plane": )", ground.plane);
    Put("}");
  }

  void Put(const Object& object) {
    Append(R"({"id": )", object.id);
    Append(R"(, "regions": )", object.regions);
    Append(R"(, "area": )", object.area);
    Append(R"(, "box": )", object.box);
    Append(R"(, "confidence": )", object.confidence);
    AppendIfSet(R"(, "track_id": )", object.track_id);
    AppendIfSet(R"(, "motion": )", object.motion);
    AppendIfSet(R"(, "distance": )", object.distance);
    AppendIfSet(R"(, "center": )", object.center);
    AppendIfSet(R"(, "size": )", object.size);
    AppendIfSet(R"(, "yaw": )", object.yaw);
    AppendIfSet(R"(, "moving": )", object.moving);
    AppendIfSet(R"(, "velocity": )", object.velocity);
    AppendIfSet(R"(, "speed": )", object.speed);
    Put("}");
  }

  void Put(const CameraMotion& motion) {
    Put("{");
    AppendIfSet(R"("homography": )", motion.homography);
    AppendIfSet(R"("rotation": )", motion.rotation);
    AppendIfSet(R"(, "translation": )", motion.translation);
    AppendIfSet(R"(, "confidence": )", motion.confidence);
    Put("}");
  }

  void Put(const StageTime& stage) {
    Append(R"({"name": )", stage.name, R"(, "ms": )", stage.ms, "}");
  }

  void Put(const Warning& warning) {
    Append(R"({"code": )", warning.code, R"(, "message": )", warning.message, "}");
  }

  void Put(const Options& options) {
    Put("{");
    const char* separator = "";
    for (const OptionSpec& option : OptionTable()) {
      const std::optional<OptionValue> value = option.get(options);
      if (!value) continue;
      std::visit([&](const auto& held) { Append(separator, option.name, ": ", held); }, *value);
      separator = ", ";
    }
    Put("}");
  }

  void Put(const Summary& summary) {
    Append(R"({"solve_ms": )", summary.solve_ms);
    Append(R"(, "energy": )", summary.energy);
    Append(R"(, "stages": )", summary.stages);
    Append(R"(, "options": )", summary.options);
    Append(R"(, "warnings": )", summary.warnings);
    Append(R"(, "version": )", summary.version, "}");
  }

  std::string text_;
};

}  // namespace

std::string RegionsJson(const Result& result) {
  JsonText json;
  json.Append(R"({"format_version": )", kFormatVersion);
  json.Append(R"(, "width": )", result.field.width(), R"(, "height": )", result.field.height());
  json.AppendIfSet(R"(, "time": )", result.time);
  json.AppendIfSet(",\n \"camera\": ", result.camera);
  json.Append(",\n", R"( "regions": )");
  json.AppendArray(result.regions, ",\n  ");
  // An empty list says that nothing was found. The paper's two presets do not look.
  const std::optional<Preset> preset = result.summary.options.preset;
  if (preset != Preset::kPaper && preset != Preset::kTwoStage) {
    if (result.field.component_count() == 1) {
      json.Append(",\n", R"( "surfaces": )");
      json.AppendArray(result.surfaces, ",\n  ");
    }
    json.AppendIfSet(",\n \"ground\": ", result.ground);
    json.Append(",\n", R"( "objects": )");
    json.AppendArray(result.objects, ",\n  ");
  }
  json.AppendIfSet(",\n \"camera_motion\": ", result.camera_motion);
  json.Append(",\n", R"( "summary": )", result.summary, "}\n");
  return json.Take();
}

std::string SummaryJson(const Summary& summary) {
  JsonText json;
  json.Append(summary);
  return json.Take();
}

std::string MeasuresJson(Problem problem, const Measures& measures) {
  JsonText json;
  json.Append(R"({"problem": )", NameOf(problem), R"(, "pixel_count": )", measures.pixel_count);
  for (const MeasureSpec& spec : MeasuresFor(problem)) {
    json.Append(", ", std::string(spec.key), ": ", measures.*spec.value);
  }
  json.Append("}");
  return json.Take();
}

}  // namespace facet
