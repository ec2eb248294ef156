// The YAML of OpenCV's FileStorage and of ROS. It is read as events and no tree is built, so an
// alias cannot multiply anything.

#include <sstream>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_format.h"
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
    std::string text;  // A sequence's items, or a map's `data`.
  };

  void Open(const YAML::Mark& mark, bool is_map) {
    constexpr size_t kMaxDepth = 16;
    if (open_.size() == kMaxDepth) throw YAML::ParserException(mark, "nested too deeply");
    open_.push_back({.is_map = is_map});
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
    } else if (parent.is_map && open_.size() == 1) {
      entries_.Add(parent.key, text);
    } else if (!parent.is_map || parent.key == "data") {
      parent.text.append(text).push_back(' ');
    }
  }

  std::vector<Collection> open_;
  Entries entries_;
};

}  // namespace

absl::StatusOr<Entries> ReadYaml(std::string_view text) {
  std::string yaml(text);
  // OpenCV's "%YAML:1.0" is no valid directive, so it becomes a comment.
  if (const size_t at = yaml.find("%YAML"); at != std::string::npos) yaml[at] = '#';
  std::istringstream stream(yaml);
  Collector collector;
  try {
    // The echo of a ROS topic repeats its message, so the first document is enough.
    YAML::Parser(stream).HandleNextDocument(collector);
  } catch (const YAML::Exception& error) {
    return BadInput("CALIBRATION_INVALID",
                    absl::StrFormat("the YAML is damaged or cut off at line %d: %s",
                                    error.mark.line + 1, Excerpt(error.msg)));
  }
  return collector.Take();
}

}  // namespace facet
