#include "client/cli/pair_command.h"

#include <iostream>
#include <memory>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_format.h"
#include "client/cli/arguments.h"
#include "client/cli/session.h"
#include "client/cli/terminal.h"
#include "core/base/status.h"
#include "core/io/file.h"
#include "core/options/option_table.h"
#include "core/output/json.h"
#include "core/output/result_files.h"

namespace facet {
namespace {

constexpr char kOtherFiles[] = R"(
  labels.npy, .png    The id of each pixel's region
  regions.json        Each region's model, area, box and neighbours, and a summary of the run
  confidence.png      255 is sure
  occlusion.png       255 where the second image does not show the point
  preview.png         The field in colour, with the regions' outlines
)";

struct PairFlags {
  std::string first;
  std::string second;
  std::string initial;
  std::string output;
  bool json = false;
  std::optional<ColorScale> preview_scale;
  Options options;
  RunFlags run;
};

std::vector<Argument> Arguments(const PairDescription& description, PairFlags& flags) {
  const auto image = [](const PairDescription::Input& input, std::string& path) {
    return TextArgument(
        {.names = absl::AsciiStrToUpper(input.name), .help = input.help, .required = true}, path);
  };
  std::vector<Argument> arguments = {
      image(description.first, flags.first), image(description.second, flags.second),
      TextArgument({.names = "-o,--output",
                    .value_name = "DIR",
                    .help = "The folder for the results, made if it is missing (required)",
                    .required = true},
                   flags.output),
      SwitchArgument({"--json", "", "Print the run's summary on standard output"}, flags.json),
      PreviewScaleArgument(description.problem, flags.preview_scale)};
  AddOptionFlags(description.problem, flags.options, arguments);
  arguments.push_back(TextArgument(
      {"--initial", "FILE", "Another method's field, in place of facet's own matching", "Method"},
      flags.initial));
  AddRunFlags(flags.run, arguments);
  return arguments;
}

absl::Status Run(const PairDescription& description, const PairFlags& flags,
                 const std::stop_token& interrupt) {
  FACET_ASSIGN_OR_RETURN(const std::string first, ReadFile(flags.first));
  FACET_ASSIGN_OR_RETURN(const std::string second, ReadFile(flags.second));
  Request request = {.first = {first}, .second = {second}, .options = flags.options};
  UserTerms paths = {{description.first.name, flags.first},
                     {description.second.name, flags.second}};
  std::string initial;
  if (!flags.initial.empty()) {
    FACET_ASSIGN_OR_RETURN(initial, ReadFile(flags.initial));
    request.initial = initial;
  }
  paths["initial"] = request.initial ? "--initial " + flags.initial : "--initial";
  FACET_RETURN_IF_ERROR(CheckOutputDir(flags.output));

  FACET_ASSIGN_OR_RETURN(const Session session, Session::Open(flags.run, interrupt));
  FACET_ASSIGN_OR_RETURN(const Result result, session.Solve(description.problem, request, paths));
  FACET_ASSIGN_OR_RETURN(const WrittenFiles written,
                         WriteResult(flags.output, result, flags.preview_scale));

  for (const std::string& note : written.notes) Say("facet: note: " + note);
  if (flags.json) std::cout << SummaryJson(result.summary) << '\n';
  if (!flags.run.quiet) {
    const size_t regions = result.regions.size();
    Say(absl::StrFormat("%dx%d pixels in %d region%s, solved in %.0f ms and written to %s",
                        result.field.width(), result.field.height(), regions,
                        regions == 1 ? "" : "s", result.summary.solve_ms, flags.output));
  }
  return absl::OkStatus();
}

}  // namespace

Command PairCommand(const PairDescription& description) {
  const auto flags = std::make_shared<PairFlags>();
  return {.name = NameOf(description.problem),
          .summary = description.summary,
          .epilogue = "Files in DIR:\n  " + description.field_file + kOtherFiles +
                      "\nExamples:" + description.examples,
          .arguments = Arguments(description, *flags),
          .run = [description, flags](const std::stop_token& interrupt) {
            return Run(description, *flags, interrupt);
          }};
}

}  // namespace facet
