#include "client/cli/parsing/arguments.h"

#include <cmath>
#include <utility>

#include "absl/status/statusor.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "client/cli/console/user_terms.h"
#include "core/base/status.h"
#include "core/pipeline/option_table.h"
#include "core/pipeline/presets.h"

namespace facet {
namespace {

constexpr char kServerSection[] = "With a server";
constexpr char kRunSection[] = "Running";
constexpr double kMaxTimeoutSeconds = 1e7;

template <typename Int>
Argument AnyCountArgument(Argument argument, std::optional<Int>& value) {
  argument.parse = [flag = argument.names, &value](const std::string& text) {
    if (absl::SimpleAtoi(text, &value.emplace()) && *value >= 1) return absl::OkStatus();
    return BadValue(flag, text, "a whole number, at least 1");
  };
  return argument;
}

absl::Status ParseTimeout(const std::string& text, RunFlags& flags) {
  double seconds = 0;
  if (absl::SimpleAtod(text, &seconds) && seconds > 0 && seconds <= kMaxTimeoutSeconds) {
    flags.timeout =
        std::chrono::ceil<std::chrono::milliseconds>(std::chrono::duration<double>(seconds));
    return absl::OkStatus();
  }
  return BadValue("--timeout", text,
                  absl::StrFormat("a number of seconds above 0, up to %.0f", kMaxTimeoutSeconds));
}

// gRPC would try a URL as a host's name, and guess a missing port. Its own schemes pass.
absl::Status ParseServer(const std::string& text, RunFlags& flags) {
  if (!absl::StrContains(text, ':') || text.starts_with("http://") ||
      text.starts_with("https://") || text.starts_with("grpc://")) {
    return BadValue("--server", text, "a host and a port, such as 127.0.0.1:50051");
  }
  flags.server = text;
  return absl::OkStatus();
}

absl::Status ParseScale(const std::string& text, bool flow, ColorScale& scale) {
  const size_t colon = text.find(':');
  const bool has_low = colon != std::string::npos;
  if ((!has_low || absl::SimpleAtof(text.substr(0, colon), &scale.low)) &&
      absl::SimpleAtof(has_low ? text.substr(colon + 1) : text, &scale.high) &&
      std::isfinite(scale.high - scale.low) && scale.low < scale.high &&
      (!flow || scale.low == 0)) {
    return absl::OkStatus();
  }
  return BadValue("--preview-scale", text,
                  flow ? "a length in pixels, above 0"
                       : "a number of pixels above 0, or a rising range such as 10:60");
}

// Only the type is checked here. The service checks the value, as it does for any client.
absl::StatusOr<OptionValue> ParseOption(const OptionSpec& spec, const std::string& text) {
  const auto refuse = [&](const char* kind) {
    return BadValue(FlagName(spec.name), text,
                    absl::StrFormat("%s from %.10g to %.10g", kind, spec.min, spec.max));
  };
  switch (spec.type) {
    case OptionSpec::Type::kBool:
      return OptionValue(text == "true");
    case OptionSpec::Type::kInt:
      if (int value = 0; absl::SimpleAtoi(text, &value)) return OptionValue(value);
      return refuse("a whole number");
    case OptionSpec::Type::kDouble:
      if (double value = 0; absl::SimpleAtod(text, &value)) return OptionValue(value);
      return refuse("a number");
    case OptionSpec::Type::kDirection: {
      std::vector<double> numbers;
      for (const absl::string_view part : absl::StrSplit(text, ',')) {
        if (!absl::SimpleAtod(part, &numbers.emplace_back()))
          return BadValue(FlagName(spec.name), text, "three numbers, such as 0,-1,0");
      }
      return OptionValue(numbers);
    }
    case OptionSpec::Type::kChoice:
      break;
  }
  return OptionValue(text);
}

std::string ValueName(const OptionSpec& spec) {
  if (spec.type == OptionSpec::Type::kInt) return "N";
  if (spec.type == OptionSpec::Type::kDouble) return "X";
  if (spec.type == OptionSpec::Type::kDirection) return "X,Y,Z";
  return absl::StrJoin(spec.choices, "|");  // Empty for a switch.
}

std::string Section(const OptionSpec& spec) {
  if (spec.presets.empty() || !spec.substitute.empty()) return "Method";
  const auto name = [](std::string* out, Preset preset) { *out += NameOf(preset); };
  return "With --preset " + absl::StrJoin(spec.presets, " or ", name);
}

}  // namespace

absl::Status BadValue(const std::string& flag, const std::string& text, const std::string& rule) {
  return BadInput("USAGE", absl::StrFormat("%s is '%s', but must be %s", flag, text, rule));
}

Argument TextArgument(Argument argument, std::string& value) {
  argument.parse = [names = argument.names, &value](const std::string& text) {
    value = text;
    return text.empty() ? BadInput("USAGE", names + " must not be empty") : absl::OkStatus();
  };
  return argument;
}

Argument SwitchArgument(Argument argument, bool& value) {
  argument.parse = [&value](const std::string& text) {
    value = text == "true";
    return absl::OkStatus();
  };
  return argument;
}

Argument CountArgument(Argument argument, std::optional<int>& value) {
  return AnyCountArgument(std::move(argument), value);
}

Argument NumberArgument(Argument argument, std::optional<double>& value) {
  argument.parse = [flag = argument.names, &value](const std::string& text) {
    return absl::SimpleAtod(text, &value.emplace()) ? absl::OkStatus()
                                                    : BadValue(flag, text, "a number");
  };
  return argument;
}

Argument PreviewScaleArgument(std::optional<Problem> problem, std::optional<ColorScale>& scale) {
  const bool flow = problem == Problem::kFlow;
  return {.names = "--preview-scale",
          .value_name = flow ? "HIGH" : "[LOW:]HIGH",
          .help = "Fix the range of the preview's colours, in pixels, so that runs compare",
          .parse = [flow, &scale](const std::string& text) {
            return ParseScale(text, flow, scale.emplace());
          }};
}

void AddServerFlags(RunFlags& flags, std::vector<Argument>& arguments) {
  arguments.push_back(
      {.names = "--server",
       .value_name = "HOST:PORT",
       .help = "The facet-server to call",
       .section = kServerSection,
       .parse = [&flags](const std::string& text) { return ParseServer(text, flags); }});
  arguments.push_back(
      SwitchArgument({"--tls", "", "Use TLS; the next three imply it", kServerSection}, flags.tls));
  arguments.push_back(TextArgument(
      {"--tls-ca", "FILE", "The authority behind the server's certificate (default: the system's)",
       kServerSection},
      flags.tls_ca));
  arguments.push_back(TextArgument(
      {"--tls-cert", "FILE", "A client certificate, if the server asks for one", kServerSection},
      flags.tls_cert));
  arguments.push_back(
      TextArgument({"--tls-key", "FILE", "Its private key", kServerSection}, flags.tls_key));
  arguments.push_back(TextArgument(
      {"--token-file", "FILE", "Send the first bearer token in this file", kServerSection},
      flags.token_file));
  arguments.push_back(SwitchArgument(
      {"--insecure", "", "Send the token without TLS, also to another machine", kServerSection},
      flags.insecure));
  arguments.push_back({.names = "--timeout",
                       .value_name = "SECONDS",
                       .help = "Give up after this long",
                       .section = kRunSection,
                       .parse = [&flags](const auto& text) { return ParseTimeout(text, flags); }});
}

void AddRunFlags(RunFlags& flags, std::vector<Argument>& arguments) {
  AddServerFlags(flags, arguments);
  arguments.push_back(
      CountArgument({"--attempts", "N", "Try a full or unavailable server this often (default 5)",
                     kServerSection},
                    flags.attempts));
  arguments.push_back(CountArgument(
      {"--threads", "N", "Use at most this many threads; the result is the same", kRunSection},
      flags.threads));
  arguments.push_back(AnyCountArgument(
      {"--max-pixels", "N", "Refuse larger images; a server's own limit holds too", kRunSection},
      flags.max_pixels));
  arguments.push_back(SwitchArgument(
      {"-q,--quiet", "", "Report nothing but warnings and errors", kRunSection}, flags.quiet));
}

void AddOptionFlags(std::optional<Problem> problem, Options& options,
                    std::vector<Argument>& arguments) {
  for (const OptionSpec& spec : OptionTable()) {
    std::string names = FlagName(spec.name);
    if (spec.type == OptionSpec::Type::kBool) names += ",!" + FlagName("no_" + spec.name);
    const auto parse = [&spec, &options](const std::string& text) -> absl::Status {
      FACET_ASSIGN_OR_RETURN(const OptionValue value, ParseOption(spec, text));
      return InUserTerms(spec.set(options, value), FlagTerms(options));
    };
    arguments.push_back({.names = names,
                         .value_name = ValueName(spec),
                         .help = HelpOf(spec, problem),
                         .section = !problem || spec.AppliesTo(*problem) ? Section(spec) : "",
                         .parse = parse});
  }
}

}  // namespace facet
