// A result, its summary and its measures as JSON.

#include <charconv>
#include <cmath>
#include <iterator>
#include <optional>
#include <span>
#include <type_traits>
#include <utility>
#include <variant>
#include <vector>

#include "core/output/encoders.h"
#include "core/output/result_fields.h"
#include "core/pipeline/option_table.h"
#include "nlohmann/json.hpp"

namespace facet {
namespace {

constexpr int kFormatVersion = 1;

// Writes JSON straight to text: as a tree, a million regions would take gigabytes.
class JsonText {
 public:
  // Appends each part in turn. Characters and C strings are syntax, and go in as they are.
  template <typename... Parts>
  void Append(const Parts&... parts) {
    (Put(parts), ...);
  }

  // One of an object's keys, with its value. What is unset is left out.
  template <typename T>
  void AppendField(const char* name, const T& value) {
    if (text_.back() != '{') Append(',', ' ');
    Append('"', name, '"', ':', ' ', value);
  }
  template <typename T>
  void AppendField(const char* name, const std::optional<T>& value) {
    if (value) AppendField(name, *value);
  }
  void AppendField(const char* name, const std::vector<Ring>& outline) {
    if (!outline.empty()) AppendField(name, std::span(outline));
  }

  // The same for the result's own keys, where all but a number starts a line, as each item does.
  template <typename T>
  void AppendLines(const char* name, const T& value) {
    if constexpr (requires { value.has_value(); }) {
      if (value) AppendLines(name, *value);
    } else if constexpr (std::is_arithmetic_v<T>) {
      AppendField(name, value);
    } else if constexpr (std::ranges::range<T>) {
      Append(",\n \"", name, "\": [");
      for (const auto& item : value) Append(&item == value.data() ? "" : ",\n  ", item);
      Put(']');
    } else {
      Append(",\n \"", name, "\": ", value);
    }
  }

  std::string Take() { return std::move(text_); }

 private:
  void Put(char syntax) { text_ += syntax; }
  void Put(const char* syntax) { text_ += syntax; }
  void Put(bool value) { Put(value ? "true" : "false"); }

  // A message may quote a path, whose bytes need not be UTF-8.
  void Put(const std::string& value) {
    text_ += nlohmann::json(value).dump(/*indent=*/-1, ' ', /*ensure_ascii=*/false,
                                        nlohmann::json::error_handler_t::replace);
  }

  // Without keys or spaces, since corners are most of the file.
  void Put(const Ring& ring) {
    Put('[');
    for (const Point& corner : ring) {
      if (&corner != ring.data()) Put(',');
      Put('[');
      PutHalf(corner.x);
      Put(',');
      PutHalf(corner.y);
      Put(']');
    }
    Put(']');
  }

  // Corners lie half-way between pixels, and a whole number prints in a third of the time.
  void PutHalf(double value) {
    const int whole = value > 0 && value < 1e5 ? static_cast<int>(value) : 0;
    value - whole == 0.5 ? Append(whole, '.', '5') : Put(value);
  }

  void Put(const Options& options) {
    Put('{');
    for (const OptionSpec& option : OptionTable()) {
      if (const std::optional<OptionValue> value = option.get(options))
        std::visit([&](const auto& held) { AppendField(option.name.c_str(), held); }, *value);
    }
    Put('}');
  }

  template <typename T>
  void Put(const T& value) {
    if constexpr (std::is_arithmetic_v<T>) {
      if (!std::isfinite(value)) return Put("null");
      char digits[32];
      text_.append(digits, std::to_chars(digits, std::end(digits), value).ptr - digits);
    } else if constexpr (std::is_enum_v<T>) {
      Append('"', NamesOf(value).at(static_cast<size_t>(value)), '"');
    } else if constexpr (std::ranges::range<T>) {
      Put('[');
      for (const auto& item : value) {
        if (&item != value.data()) Append(',', ' ');
        Put(item);
      }
      Put(']');
    } else {
      Put('{');
      VisitFields(value, [&](const char* name, const auto& member) { AppendField(name, member); });
      Put('}');
    }
  }

  std::string text_;
};

}  // namespace

std::string RegionsJson(const Result& result, std::set<std::string_view> left_out) {
  // An empty list says that nothing was found. The paper's two presets do not look.
  const std::optional<Preset> preset = result.summary.options.preset;
  if (preset == Preset::kPaper || preset == Preset::kTwoStage)
    left_out.insert({"surfaces", "ground", "objects"});
  if (result.component_count != 1) left_out.insert("surfaces");

  JsonText json;
  json.Append(R"({"format_version": )", kFormatVersion);
  json.AppendField("width", result.width);
  json.AppendField("height", result.height);
  VisitFields(result, [&](const char* name, const auto& member) {
    if (!left_out.contains(name)) json.AppendLines(name, member);
  });
  json.Append("}\n");
  return json.Take();
}

std::string SummaryJson(const Summary& summary) {
  JsonText json;
  json.Append(summary);
  return json.Take();
}

std::string MeasuresJson(Problem problem, const Measures& measures) {
  JsonText json;
  json.Append(R"({"problem": )", NameOf(problem));
  json.AppendField("pixel_count", measures.pixel_count);
  for (const MeasureSpec& spec : MeasuresFor(problem))
    json.AppendField(spec.key, measures.*spec.value);
  json.Append("}");
  return json.Take();
}

}  // namespace facet
