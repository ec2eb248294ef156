// YAML, with OpenCV's dialect of it and JSON. It is read as events and no tree is built, so an
// alias cannot multiply anything.

#include <algorithm>
#include <sstream>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_split.h"
#include "core/io/calibration/entries.h"
#include "yaml-cpp/eventhandler.h"
#include "yaml-cpp/exceptions.h"
#include "yaml-cpp/parser.h"

namespace facet {
namespace {

class Collector final : public YAML::EventHandler {
 public:
  Entries Take() { return std::move(entries_); }

  void OnDocumentStart(const YAML::Mark& /*mark*/) override {}
  void OnDocumentEnd() override {}
  void OnNull(const YAML::Mark& /*mark*/, YAML::anchor_t /*anchor*/) override { Put(""); }
  // As a word, it is refused only in a value that is needed.
  void OnAlias(const YAML::Mark& /*mark*/, YAML::anchor_t /*anchor*/) override { Put("*alias"); }
  void OnScalar(const YAML::Mark& /*mark*/, const std::string& /*tag*/, YAML::anchor_t /*anchor*/,
                const std::string& value) override {
    Put(value);
  }
  void OnSequenceStart(const YAML::Mark& mark, const std::string& /*tag*/,
                       YAML::anchor_t /*anchor*/, YAML::EmitterStyle::value /*style*/) override {
    Open(mark, false);
  }
  void OnSequenceEnd() override { Close(); }
  void OnMapStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t /*anchor*/,
                  YAML::EmitterStyle::value /*style*/) override {
    Open(mark, true);
  }
  void OnMapEnd() override { Close(); }

 private:
  struct Collection {
    bool is_map = false;
    bool has_key = false;  // A map's next node is the value of `key`.
    std::string key;
    int items = 0;     // Of a sequence, so far.
    std::string path;  // What the names of its entries start with.
    std::string text;  // A sequence's items, or a map's `data`.
  };

  void Open(const YAML::Mark& mark, bool is_map) {
    constexpr size_t kMaxDepth = 16;
    if (open_.size() == kMaxDepth) throw YAML::ParserException(mark, "nested too deeply");
    std::string path;
    if (!open_.empty()) {
      const Collection& parent = open_.back();
      path = parent.path + (parent.is_map ? parent.key : std::to_string(parent.items)) + ".";
    }
    // Every entry inside repeats the path. No format has one this long.
    constexpr size_t kMaxPath = 100;
    open_.push_back({.is_map = is_map, .path = path.substr(0, kMaxPath)});
  }

  void Close() {
    const std::string text = std::move(open_.back().text);
    open_.pop_back();
    Put(text);
  }

  // Hands a finished node to the collection around it.
  void Put(const std::string& text) {
    if (open_.empty()) return;
    Collection& parent = open_.back();
    if (parent.is_map && !std::exchange(parent.has_key, !parent.has_key)) {
      parent.key = text;
      return;
    }
    if (parent.is_map) entries_.Add(parent.path + parent.key, text);
    if (!parent.is_map || parent.key == "data") parent.text.append(text).push_back(' ');
    ++parent.items;
  }

  std::vector<Collection> open_;
  Entries entries_;
};

// OpenCV's "%YAML:1.0" is no valid directive, and it needs no space after the colon of a key.
std::string StandardYaml(std::string_view text) {
  std::string given(text);
  const size_t directive = given.find("%YAML");
  if (directive == std::string::npos) return given;
  given[directive] = '#';
  std::string yaml;
  for (const absl::string_view line : absl::StrSplit(given, '\n')) {
    const auto* end = std::ranges::find_if_not(
        line, [](char c) { return absl::ascii_isalnum(c) || c == ' ' || c == '.' || c == '_'; });
    const size_t split = end != line.end() && *end == ':' ? end - line.begin() + 1 : line.size();
    absl::StrAppend(&yaml, line.substr(0, split), " ", line.substr(split), "\n");
  }
  return yaml;
}

// JSON escapes an emoji as two surrogates, which YAML forbids. No key or number holds one, so they
// may become other characters.
std::string WithoutSurrogates(std::string text) {
  for (size_t at = text.find("\\u"); at != std::string::npos; at = text.find("\\u", at + 1)) {
    if (at + 2 < text.size() && absl::ascii_tolower(text[at + 2]) == 'd') text[at + 2] = 'e';
  }
  return text;
}

}  // namespace

absl::StatusOr<Entries> ReadYaml(std::string_view text) {
  std::istringstream stream(WithoutSurrogates(StandardYaml(text)));
  Collector collector;
  try {
    // The echo of a ROS topic repeats its message, so the first document is enough.
    YAML::Parser(stream).HandleNextDocument(collector);
  } catch (const YAML::Exception& error) {
    return BadInput("CALIBRATION_INVALID",
                    absl::StrFormat("the YAML or JSON is damaged or cut off at line %d: %s",
                                    error.mark.line + 1, Excerpt(error.msg)));
  }
  return collector.Take();
}

}  // namespace facet
