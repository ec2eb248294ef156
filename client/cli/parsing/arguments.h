// The arguments that several subcommands share. Each parses into a variable of the caller's.

#ifndef FACET_CLIENT_CLI_PARSING_ARGUMENTS_H_
#define FACET_CLIENT_CLI_PARSING_ARGUMENTS_H_

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "client/cli/parsing/command.h"
#include "core/output/preview.h"
#include "facet/options.h"

namespace facet {

// Where and how to solve. Nothing here changes a result.
struct RunFlags {
  std::string server;  // Empty: in this process.
  bool tls = false;
  bool insecure = false;
  std::string tls_ca;  // These four are paths.
  std::string tls_cert;
  std::string tls_key;
  std::string token_file;
  std::optional<int> attempts;
  std::optional<std::chrono::milliseconds> timeout;
  std::optional<int> threads;
  std::optional<int64_t> max_pixels;
  bool quiet = false;
};

// Its text may not be empty, so an empty `value` means that it was not given.
Argument TextArgument(Argument argument, std::string& value);
Argument SwitchArgument(Argument argument, bool& value);
Argument CountArgument(Argument argument, std::optional<int>& value);
Argument NumberArgument(Argument argument, std::optional<double>& value);

// The error for a flag whose value breaks a rule, which is such as "a number".
absl::Status BadValue(const std::string& flag, const std::string& text, const std::string& rule);

// --preview-scale. Here and below, no `problem` means a command that takes both.
Argument PreviewScaleArgument(std::optional<Problem> problem, std::optional<ColorScale>& scale);

// Those that say how to reach a server, and --timeout.
void AddServerFlags(RunFlags& flags, std::vector<Argument>& arguments);
// Those, and the rest of RunFlags.
void AddRunFlags(RunFlags& flags, std::vector<Argument>& arguments);

// A flag for every row of the option table. Those of the other problem are accepted but hidden, so
// that the service can say why they are wrong.
void AddOptionFlags(std::optional<Problem> problem, Options& options,
                    std::vector<Argument>& arguments);

}  // namespace facet

#endif  // FACET_CLIENT_CLI_PARSING_ARGUMENTS_H_
