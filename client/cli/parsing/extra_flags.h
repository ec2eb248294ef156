// The flags that fill in the extras.

#ifndef FACET_CLIENT_CLI_PARSING_EXTRA_FLAGS_H_
#define FACET_CLIENT_CLI_PARSING_EXTRA_FLAGS_H_

#include <optional>
#include <vector>

#include "client/cli/parsing/command.h"
#include "client/cli/parsing/extras.h"

namespace facet {

inline constexpr char kInputSection[] = "Inputs";
inline constexpr char kOutputSection[] = "Outputs";

// No `problem` means a command that takes both.
void AddExtraFlags(std::optional<Problem> problem, Extras& extras,
                   std::vector<Argument>& arguments);

}  // namespace facet

#endif  // FACET_CLIENT_CLI_PARSING_EXTRA_FLAGS_H_
