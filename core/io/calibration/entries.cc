#include "core/io/calibration/entries.h"

#include <cmath>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_split.h"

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

absl::StatusOr<std::string> Entries::Text(std::string_view name) const {
  const auto found = entries_.find(KeyOf(name));
  if (found == entries_.end()) {
    return BadInput("CALIBRATION_INCOMPLETE",
                    std::string(name) + " is missing; give the whole calibration");
  }
  if (found->second.ambiguous) {
    return BadInput("CALIBRATION_INVALID",
                    std::string(name) + " is given twice, with different values; keep one");
  }
  return found->second.text;
}

absl::StatusOr<std::vector<double>> Entries::Numbers(std::string_view name) const {
  FACET_ASSIGN_OR_RETURN(const std::string text, Text(name));
  const std::vector<std::string> words =
      absl::StrSplit(text, absl::ByAnyChar(" \t\n,;[]"), absl::SkipEmpty());
  std::vector<double> numbers;
  for (const std::string& word : words) {
    double& number = numbers.emplace_back();
    if (!absl::SimpleAtod(word, &number) || !std::isfinite(number)) {
      return BadInput("CALIBRATION_INVALID",
                      absl::StrFormat("%s holds \"%s\", which is not a finite number",
                                      std::string(name), Excerpt(word)));
    }
  }
  return numbers;
}

absl::StatusOr<double> Entries::Number(std::string_view name) const {
  FACET_ASSIGN_OR_RETURN(const std::vector<double> numbers, Exactly(1, name));
  return numbers[0];
}

absl::StatusOr<double> Entries::NumberOr(std::string_view name, double if_missing) const {
  return Has(name) ? Number(name) : if_missing;
}

absl::StatusOr<std::vector<double>> Entries::Exactly(size_t count, std::string_view name) const {
  FACET_ASSIGN_OR_RETURN(std::vector<double> numbers, Numbers(name));
  if (numbers.size() == count) return numbers;
  return BadInput(
      "CALIBRATION_INVALID",
      absl::StrFormat("%s holds %d numbers, but must hold %d%s", std::string(name), numbers.size(),
                      count, numbers.size() > count ? "; decimals take a point" : ""));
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

}  // namespace facet
