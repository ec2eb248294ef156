// The service's messages in the words that the user typed.

#ifndef FACET_CLIENT_CLI_CONSOLE_USER_TERMS_H_
#define FACET_CLIENT_CLI_CONSOLE_USER_TERMS_H_

#include <functional>
#include <map>
#include <string>
#include <string_view>

#include "absl/status/status.h"
#include "facet/options.h"

namespace facet {

// From a name in the API to its flag, or to the path of its file.
using UserTerms = std::map<std::string, std::string, std::less<>>;

// "--max-disparity" for "max_disparity".
std::string FlagName(std::string api_name);

// The flag of every option and limit. A switch that is off shows as --no-NAME.
UserTerms FlagTerms(const Options& options);

// Replaces each backticked name that `terms` has.
std::string InUserTerms(std::string_view message, const UserTerms& terms);
absl::Status InUserTerms(const absl::Status& status, const UserTerms& terms);

}  // namespace facet

#endif  // FACET_CLIENT_CLI_CONSOLE_USER_TERMS_H_
