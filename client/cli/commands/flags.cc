#include "client/cli/commands/flags.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "core/pipeline/option_table.h"
#include "core/pipeline/presets.h"

namespace facet {
namespace {

constexpr char kServerSection[] = "With a server";
constexpr char kRunSection[] = "Running";
constexpr double kMaxTimeoutSeconds = 1e7;

bool ParseNumbers(const std::string& text, std::vector<double>& numbers) {
  for (const absl::string_view part : absl::StrSplit(text, ',')) {
    if (!absl::SimpleAtod(part, &numbers.emplace_back())) return false;
  }
  return true;
}

// Only the type is checked here. The service checks the value, as it does for any client.
std::optional<OptionValue> ParseOption(OptionSpec::Type type, const std::string& text) {
  using enum OptionSpec::Type;
  if (int whole = 0; type == kInt && absl::SimpleAtoi(text, &whole)) return whole;
  if (double number = 0; type == kDouble && absl::SimpleAtod(text, &number)) return number;
  if (std::vector<double> list; type == kDirection && ParseNumbers(text, list)) return list;
  if (type == kChoice) return text;
  return std::nullopt;
}

void AddOption(CLI::App& app, const OptionSpec& spec, const std::string& help, Options& options) {
  const auto set = [&spec, &options](const OptionValue& value) {
    const absl::Status status = InUserTerms(spec.set(options, value), FlagTerms(options));
    if (!status.ok()) throw CLI::ValidationError(std::string(status.message()));
  };
  const auto add = [&](const std::string& value_name, const std::string& rule) {
    AddValue(app, FlagName(spec.name) + " " + value_name, help, rule,
             [set, &spec](const std::string& text) {
               const std::optional<OptionValue> value = ParseOption(spec.type, text);
               if (value) set(*value);
               return value.has_value();
             });
  };
  const std::string range = absl::StrFormat(" from %.10g to %.10g", spec.min, spec.max);
  switch (spec.type) {
    case OptionSpec::Type::kBool:
      app.add_flag_function(
             FlagName(spec.name) + ",!" + FlagName("no_" + spec.name),
             [set](int64_t count) { set(count > 0); }, help)
          ->take_last();
      return;
    case OptionSpec::Type::kInt:
      return add("N", "a whole number" + range);
    case OptionSpec::Type::kDouble:
      return add("X", "a number" + range);
    case OptionSpec::Type::kDirection:
      return add("X,Y,Z", "three numbers, such as 0,-1,0");
    case OptionSpec::Type::kChoice:
      return add(absl::StrJoin(spec.choices, "|"), "");
  }
}

std::string Section(const OptionSpec& spec) {
  if (spec.presets.empty() || !spec.substitute.empty()) return "Method";
  const auto name = [](std::string* out, Preset preset) { *out += NameOf(preset); };
  return "With --preset " + absl::StrJoin(spec.presets, " or ", name);
}

void AddCalibrationFlags(CLI::App& app, CliJob& job) {
  AddValue(
      app, "--calibration FILE",
      "A calibration tool's or camera's file; gives metres. For two, give it twice", "",
      [&job](const std::string& text) {
        if (text.empty()) throw CLI::ValidationError("--calibration must not be empty");
        job.calibration.push_back({text});
        if (job.calibration.size() <= 2) return true;
        throw CLI::ValidationError("--calibration takes one file or two, but is given more often");
      })
      ->trigger_on_parse();
  AddValue(app, "--calibration-unit m|cm|mm",
           "Of the calibration's lengths, in place of its format's; OpenCV's has none",
           "m, cm or mm", [&job](const std::string& text) {
             if (text == "m") job.calibration_unit = LengthUnit::kMeter;
             if (text == "cm") job.calibration_unit = LengthUnit::kCentimeter;
             if (text == "mm") job.calibration_unit = LengthUnit::kMillimeter;
             return job.calibration_unit.has_value();
           });
  AddValue(app, "--calibration-cameras L,R",
           "The numbers of the left and the right camera, if the calibration has more",
           "two whole numbers with a comma between", [&job](const std::string& text) {
             const std::vector<std::string> words = absl::StrSplit(text, ',');
             auto& [left, right] = job.calibration_cameras.emplace();
             return words.size() == 2 && absl::SimpleAtoi(words[0], &left) &&
                    absl::SimpleAtoi(words[1], &right);
           });
  AddValue(app, "--camera FX,FY,CX,CY,BASELINE",
           "A rectified camera without a file, in pixels and metres",
           "five numbers, FX,FY,CX,CY in pixels and BASELINE in metres",
           [&job](const std::string& text) {
             std::vector<double> n;
             if (!ParseNumbers(text, n) || n.size() != 5) return false;
             job.camera = {.fx = n[0], .fy = n[1], .cx = n[2], .cy = n[3], .baseline = n[4]};
             return true;
           });
}

void AddOutputFlags(CLI::App& app, std::optional<Problem> problem, CliJob& job) {
  app.add_flag("--both", job.both,
               "Also solve in the second image's pixels, into the subfolder reverse/");
  const auto parse_exports = [&job](const std::string& text) {
    const std::map<absl::string_view, bool*> formats = {{"kitti", &job.files.kitti},
                                                        {"npy", &job.files.npy},
                                                        {"mesh", &job.files.mesh},
                                                        {"map", &job.files.map},
                                                        {"video", &job.video}};
    const std::vector<absl::string_view> names = absl::StrSplit(text, ',');
    for (const auto& [name, wanted] : formats) *wanted |= std::ranges::count(names, name) > 0;
    return std::ranges::all_of(names, [&](auto name) { return formats.contains(name); });
  };
  const std::string offered = absl::StrCat(
      "kitti,npy", problem != Problem::kFlow ? ",mesh,map" : "", problem ? ",video" : "");
  AddValue(app, "--export " + offered,
           "Also write these formats; kitti is its 16-bit PNG, and npy NumPy's array",
           "kitti, npy, mesh, map or video, or several with commas between", parse_exports)
      ->trigger_on_parse();
  app.add_flag("--report", job.files.report,
               "Also write report.html, a page for exploring the result");
  AddValue(app, "--only NAME,...", "Write only these files, such as overlay.png, and regions.json",
           "names of files with commas between",
           [&job](const std::string& text) {
             for (const absl::string_view name : absl::StrSplit(text, ','))
               job.files.only.emplace(name);
             return !job.files.only.contains("");
           })
      ->trigger_on_parse();
}

}  // namespace

void StartSection(CLI::App& app, const std::string& heading) {
  app.option_defaults()->group(heading);
}

CLI::Option* AddValue(CLI::App& app, const std::string& name, const std::string& help,
                      const std::string& rule,
                      const std::function<bool(const std::string&)>& parse) {
  const std::pair<std::string, std::string> parts = absl::StrSplit(name, ' ');
  const auto check = [flag = parts.first, rule, parse](const std::string& text) {
    if (parse(text)) return;
    throw CLI::ValidationError(absl::StrFormat("%s is '%s', but must be %s", flag, text, rule));
  };
  CLI::Option* option = app.add_option_function<std::string>(parts.first, check, help);
  // A later flag overrides an earlier one, so that a script can extend a command.
  return option->type_name(parts.second)->take_last();
}

CLI::Option* AddText(CLI::App& app, const std::string& name, const std::string& help,
                     std::string& value) {
  return AddValue(app, name, help, "", [name, &value](const std::string& text) {
    value = text;
    if (!text.empty()) return true;
    throw CLI::ValidationError(name.substr(0, name.find(' ')) + " must not be empty");
  });
}

CLI::Option* AddNumber(CLI::App& app, const std::string& name, const std::string& help,
                       std::optional<double>& value) {
  return AddValue(app, name, help, "a number", [&value](const std::string& text) {
    return absl::SimpleAtod(text, &value.emplace());
  });
}

template <typename Int>
void AddCount(CLI::App& app, const std::string& name, const std::string& help,
              std::optional<Int>& value) {
  AddValue(app, name, help, "a whole number, at least 1", [&value](const std::string& text) {
    return absl::SimpleAtoi(text, &value.emplace()) && *value >= 1;
  });
}
template void AddCount(CLI::App&, const std::string&, const std::string&, std::optional<int>&);

void AddPreviewScale(CLI::App& app, std::optional<Problem> problem, CliJob& job) {
  const bool flow = problem == Problem::kFlow;
  const auto parse = [flow, &job](const std::string& text) {
    ColorScale& scale = job.files.preview_scale.emplace();
    const size_t colon = text.find(':');
    const bool has_low = colon != std::string::npos;
    return (!has_low || absl::SimpleAtof(text.substr(0, colon), &scale.low)) &&
           absl::SimpleAtof(has_low ? text.substr(colon + 1) : text, &scale.high) &&
           std::isfinite(scale.high - scale.low) && scale.low < scale.high &&
           (!flow || scale.low == 0);
  };
  AddValue(app, flow ? "--preview-scale HIGH" : "--preview-scale [LOW:]HIGH",
           "Fix the range of the preview's colours, in pixels, so that runs compare",
           flow ? "a length in pixels, above 0"
                : "a number of pixels above 0, or a rising range such as 10:60",
           parse);
}

void AddJobFlags(CLI::App& app, std::optional<Problem> problem, CliJob& job) {
  StartSection(app, "Inputs");
  AddText(app, "--mask FILE", "Leave out the first image's pixels where this image is black",
          job.mask.path);
  if (problem != Problem::kFlow) AddCalibrationFlags(app, job);
  StartSection(app, "Outputs");
  AddOutputFlags(app, problem, job);
  for (const OptionSpec& spec : OptionTable()) {
    // Those of the other problem are accepted but hidden, so that the service can say why they are
    // wrong. So is the rate in a batch, which has no clips.
    const bool applies = problem ? spec.AppliesTo(*problem) : spec.name != "fps";
    StartSection(app, applies ? Section(spec) : "");
    AddOption(app, spec, HelpOf(spec, problem), job.options);
  }
}

void AddServerFlags(CLI::App& app, RunFlags& flags) {
  StartSection(app, kServerSection);
  AddValue(app, "--server HOST:PORT", "The facet-server to call",
           "a host and a port, such as 127.0.0.1:50051", [&flags](const std::string& text) {
             flags.server = text;
             // gRPC would guess a missing port, and take a URL of another scheme for a host.
             return absl::StrContains(text, ':') && !text.starts_with("http://") &&
                    !text.starts_with("https://") && !text.starts_with("grpc://");
           });
  app.add_flag("--tls", flags.tls, "Use TLS; the next three imply it");
  AddText(app, "--tls-ca FILE",
          "The authority behind the server's certificate (default: the system's)", flags.tls_ca);
  AddText(app, "--tls-cert FILE", "A client certificate, if the server asks for one",
          flags.tls_cert);
  AddText(app, "--tls-key FILE", "Its private key", flags.tls_key);
  AddText(app, "--token-file FILE", "Send the first bearer token in this file", flags.token_file);
  app.add_flag("--insecure", flags.insecure, "Send the token without TLS, also to another machine");
  StartSection(app, kRunSection);
  const auto parse_timeout = [&flags](const std::string& text) {
    double seconds = 0;
    const bool good =
        absl::SimpleAtod(text, &seconds) && seconds > 0 && seconds <= kMaxTimeoutSeconds;
    if (good)
      flags.timeout =
          std::chrono::ceil<std::chrono::milliseconds>(std::chrono::duration<double>(seconds));
    return good;
  };
  AddValue(app, "--timeout SECONDS", "Give up after this long",
           absl::StrFormat("a number of seconds above 0, up to %.0f", kMaxTimeoutSeconds),
           parse_timeout);
}

void AddRunFlags(CLI::App& app, RunFlags& flags) {
  AddServerFlags(app, flags);
  AddCount(app, "--threads N", "Use at most this many threads; the result is the same",
           flags.threads);
  AddCount(app, "--max-pixels N", "Refuse larger images; a server's own limit holds too",
           flags.max_pixels);
  app.add_flag("-q,--quiet", flags.quiet, "Report nothing but warnings and errors");
  StartSection(app, kServerSection);
  AddCount(app, "--attempts N", "Try a full or unavailable server this often (default 5)",
           flags.attempts);
}

}  // namespace facet
