// A calibration file as named values, whatever its syntax.

#include <ini.h>

#include <cmath>
#include <sstream>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "core/io/calibration/formats.h"
#include "pugixml.hpp"
#include "yaml-cpp/eventhandler.h"
#include "yaml-cpp/exceptions.h"
#include "yaml-cpp/parser.h"

namespace facet {
namespace {

std::string KeyOf(std::string_view name) {
  std::string key = absl::AsciiStrToLower(std::string(name));
  std::erase(key, '_');
  return key;
}

std::string Trimmed(std::string_view text) {
  std::string trimmed(text);
  absl::StripAsciiWhitespace(&trimmed);
  return trimmed;
}

// YAML, with OpenCV's dialect of it and JSON. It is read as events and no tree is built, so an
// alias cannot multiply anything.
class Collector final : public YAML::EventHandler {
 public:
  explicit Collector(Entries& entries) : entries_(entries) {}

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
  Entries& entries_;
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

void Entries::Add(std::string_view name, std::string_view text) {
  const Entry entry = {.text = Trimmed(text)};
  Entry& kept = entries_.try_emplace(KeyOf(Trimmed(name)), entry).first->second;
  kept.ambiguous |= kept.text != entry.text;
}

void Entries::Merge(const Entries& other) {
  for (const auto& [key, entry] : other.entries_) {
    Entry& kept = entries_.try_emplace(key, entry).first->second;
    kept.ambiguous |= entry.ambiguous || kept.text != entry.text;
  }
}

bool Entries::Has(std::string_view name) const { return entries_.contains(KeyOf(name)); }

std::string_view Entries::Choose(std::initializer_list<std::string_view> names) const {
  const auto* found = std::ranges::find_if(names, [&](std::string_view name) { return Has(name); });
  return found == names.end() ? *names.begin() : *found;
}

std::string Entries::Text(std::string_view name) const {
  const auto found = entries_.find(KeyOf(name));
  if (found == entries_.end())
    Refuse(kIncomplete, "%s is missing; give the whole calibration", name);
  if (found->second.ambiguous)
    Refuse(kInvalid, "%s is given twice, with different values; keep one", name);
  return found->second.text;
}

std::vector<double> Entries::Numbers(std::string_view name) const {
  const std::vector<std::string> words =
      absl::StrSplit(Text(name), absl::ByAnyChar(" \t\n,;[]"), absl::SkipEmpty());
  std::vector<double> numbers;
  for (const std::string& word : words) {
    double& number = numbers.emplace_back();
    if (!absl::SimpleAtod(word, &number) || !std::isfinite(number))
      Refuse(kInvalid, "%s holds \"%s\", which is not a finite number", name, Excerpt(word));
  }
  return numbers;
}

bool IsAnyOf(std::string_view value, std::initializer_list<std::string_view> names) {
  return std::ranges::count(names, KeyOf(value), KeyOf) > 0;
}

std::string Excerpt(std::string_view text) {
  constexpr size_t kLength = 60;
  std::string excerpt = absl::CHexEscape(std::string(text.substr(0, kLength)));
  std::ranges::replace(excerpt, '`', '\'');  // Backticks are for the API's names.
  return excerpt;
}

Entries ReadBare(std::string_view text) {
  const std::vector<std::string> lines = absl::StrSplit(std::string(text), '\n');
  std::string bare;
  for (const std::string& line : lines) bare.append(line, 0, line.find('#')).push_back(' ');
  Entries entries;
  entries.Add(kWholeText, bare);
  return entries;
}

Entries ReadLines(std::string_view text) {
  const std::vector<std::string> lines = absl::StrSplit(std::string(text), '\n', absl::SkipEmpty());
  Entries entries;
  for (std::string_view line : lines) {
    line = line.substr(0, line.find('#'));
    const size_t split = line.find_first_of("=:");
    if (split != std::string_view::npos) entries.Add(line.substr(0, split), line.substr(split + 1));
  }
  return entries;
}

std::pair<Entries, int> ReadIni(std::string_view text) {
  // inih would take an indented line for more of the value before it.
  std::string flush_left;
  for (const absl::string_view line : absl::StrSplit(std::string(text), '\n')) {
    absl::StrAppend(&flush_left, absl::StripAsciiWhitespace(line), "\n");
  }
  const auto add = [](void* entries, const char* section, const char* name, const char* value) {
    static_cast<Entries*>(entries)->Add(absl::StrCat(section, ".", name), value);
    return 1;
  };
  Entries entries;
  const int bad_line = ini_parse_string(flush_left.c_str(), add, &entries);
  return {std::move(entries), bad_line};
}

// The XML of OpenCV's FileStorage. pugixml neither recurses nor expands a document's own entities.
Entries ReadXml(std::string_view text) {
  pugi::xml_document document;
  const pugi::xml_parse_result parsed =
      document.load_buffer(text.data(), text.size(), pugi::parse_default, pugi::encoding_utf8);
  if (!parsed) {
    Refuse(kInvalid, "the XML is damaged or cut off at line %d: %s",
           1 + std::ranges::count(text.substr(0, parsed.offset), '\n'), parsed.description());
  }
  Entries entries;
  for (const pugi::xml_node node : document.document_element().children()) {
    const pugi::xml_node data = node.child("data");
    std::string value;
    // Comments cut the text into pieces.
    for (const pugi::xml_node piece : (data.empty() ? node : data).children()) {
      value.append(piece.value()).push_back(' ');
    }
    entries.Add(node.name(), value);
  }
  return entries;
}

Entries ReadYaml(std::string_view text) {
  std::istringstream stream(WithoutSurrogates(StandardYaml(text)));
  Entries entries;
  Collector collector(entries);
  try {
    // The echo of a ROS topic repeats its message, so the first document is enough.
    YAML::Parser(stream).HandleNextDocument(collector);
  } catch (const YAML::Exception& error) {
    Refuse(kInvalid, "the YAML or JSON is damaged or cut off at line %d: %s", error.mark.line + 1,
           Excerpt(error.msg));
  }
  return entries;
}

}  // namespace facet
