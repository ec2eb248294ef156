#include "client/cli/parsing/spelling.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace facet {
namespace {

// Levenshtein's.
size_t EditDistance(std::string_view a, std::string_view b) {
  std::vector<size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    size_t diagonal = row[0]++;
    for (size_t j = 1; j <= b.size(); ++j) {
      const size_t replaced = diagonal + (letter == b[j - 1] ? 0 : 1);
      diagonal = std::exchange(row[j], std::min({replaced, row[j] + 1, row[j - 1] + 1}));
    }
  }
  return row.back();
}

}  // namespace

std::optional<std::string> NearestWord(std::string_view typed,
                                       const std::vector<std::string>& known) {
  constexpr size_t kShortestAbbreviation = 5;
  std::optional<std::string> nearest;
  size_t least = typed.size() < kShortestAbbreviation ? 2 : 3;
  for (const std::string& word : known) {
    const bool abbreviates = typed.size() >= kShortestAbbreviation && word.starts_with(typed);
    const size_t distance = abbreviates ? 1 : EditDistance(typed, word);
    if (distance >= least) continue;
    least = distance;
    nearest = word;
  }
  return nearest;
}

}  // namespace facet
