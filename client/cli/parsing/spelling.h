// Guessing what a mistyped word was meant to be.

#ifndef FACET_CLIENT_CLI_PARSING_SPELLING_H_
#define FACET_CLIENT_CLI_PARSING_SPELLING_H_

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace facet {

// The known word that is fewest edits away, or that `typed` abbreviates, unless none is near.
std::optional<std::string> NearestWord(std::string_view typed,
                                       const std::vector<std::string>& known);

}  // namespace facet

#endif  // FACET_CLIENT_CLI_PARSING_SPELLING_H_
