#include "client/cli/console/user_terms.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "absl/strings/str_replace.h"
#include "core/base/status.h"
#include "core/pipeline/option_table.h"

namespace facet {

std::string FlagName(std::string api_name) {
  std::ranges::replace(api_name, '_', '-');
  return "--" + api_name;
}

UserTerms FlagTerms(const Options& options) {
  UserTerms terms;
  for (const char* limit : {"threads", "max_pixels"}) terms[limit] = FlagName(limit);
  for (const OptionSpec& spec : OptionTable()) {
    const bool off = spec.get(options) == OptionValue(false);
    terms[spec.name] = FlagName(off ? "no_" + spec.name : spec.name);
  }
  return terms;
}

std::string InUserTerms(std::string_view message, const UserTerms& terms) {
  std::vector<std::pair<std::string, std::string>> replacements;
  for (const auto& [name, term] : terms) replacements.emplace_back("`" + name + "`", term);
  // One pass, so backticks in a path stay as they are.
  return absl::StrReplaceAll(std::string(message), replacements);
}

absl::Status InUserTerms(const absl::Status& status, const UserTerms& terms) {
  if (status.ok()) return status;
  return Error(status.code(), ReasonOf(status), InUserTerms(std::string(status.message()), terms));
}

}  // namespace facet
