// `facet eval`: scores a field against the truth.

#include <cmath>
#include <filesystem>
#include <iostream>
#include <memory>
#include <system_error>

#include "absl/strings/ascii.h"
#include "absl/strings/str_format.h"
#include "client/cli/commands/flags.h"
#include "core/base/status.h"
#include "core/eval/measures.h"
#include "core/io/decode.h"
#include "core/output/encoders.h"
#include "core/pipeline/option_table.h"

namespace facet {
namespace {

namespace fs = std::filesystem;

constexpr char kEpilogue[] =
    R"(Fields are PFM, FLO, NPY, TIFF, KITTI's 16-bit PNG, or a grey PNG whose scale is given. Every pixel with
known truth counts, occluded or not, unless --mask leaves it out. A pixel with no estimate is wrong
in every rate and left out of every mean. A mean over no pixels shows as "-", and in JSON as null.

Examples:
  facet eval out disp0GT.pfm --mask mask0nocc.png
  facet eval out disp2.png --truth-scale 4
  facet eval out/flow.flo flow10.flo --json)";

struct EvalFlags {
  std::string estimate;
  std::string truth;
  std::string mask;
  FieldScale estimate_scale = {"--estimate-scale"};
  FieldScale truth_scale = {"--truth-scale"};
  bool json = false;
};

absl::StatusOr<Field> LoadScaled(const fs::path& path, const FieldScale& scale) {
  FACET_ASSIGN_OR_RETURN(const std::string bytes, ReadFile(path));
  return About(path.string(), DecodeScaledField(bytes, scale));
}

// The path itself, or the field in it if it is a result folder.
absl::StatusOr<fs::path> FindEstimate(const fs::path& path, Problem problem) {
  std::error_code ignored;  // Reading the file reports the cause.
  if (!fs::is_directory(path, ignored)) return path;
  const std::string stem = NameOf(problem);
  const std::string name = FieldFile(problem);
  // After --only, an export may be all that there is.
  for (const std::string& file : {name, stem + ".npy", stem + "_kitti.png"}) {
    if (fs::exists(path / file, ignored)) return path / file;
  }
  return BadInput("USAGE",
                  "the truth is %s, but the folder %s has no %s; give a field's file, or the "
                  "output of 'facet %s' with no --only that omits it",
                  stem, path.string(), name, stem);
}

void PrintTable(Problem problem, const Measures& measures) {
  std::cout << absl::StreamFormat("Errors of the %s over %d pixels with known truth\n\n",
                                  NameOf(problem), measures.pixel_count);
  for (const MeasureSpec& spec : MeasuresFor(problem)) {
    const double value = measures.*spec.value;
    std::string row = absl::StrFormat("%-34s %8s %-3s  %s", spec.meaning,
                                      std::isnan(value) ? "-" : absl::StrFormat("%.3f", value),
                                      spec.unit, spec.benchmark);
    absl::StripTrailingAsciiWhitespace(&row);
    std::cout << row << '\n';
  }
}

absl::Status Run(const EvalFlags& flags) {
  FACET_ASSIGN_OR_RETURN(const Field truth, LoadScaled(flags.truth, flags.truth_scale));
  const Problem problem = truth.component_count() == 2 ? Problem::kFlow : Problem::kDisparity;
  FACET_ASSIGN_OR_RETURN(const fs::path estimate_path, FindEstimate(flags.estimate, problem));
  FACET_ASSIGN_OR_RETURN(const Field estimate, LoadScaled(estimate_path, flags.estimate_scale));
  Raster<uint8_t> mask;
  if (!flags.mask.empty()) {
    FACET_ASSIGN_OR_RETURN(mask, LoadTruthMask(flags.mask));
  }

  const absl::StatusOr<Measures> measures = Evaluate(estimate, truth, mask);
  if (!measures.ok()) {
    return InUserTerms(measures.status(), {{"estimate", estimate_path.string()},
                                           {"truth", flags.truth},
                                           {"mask", "--mask " + flags.mask}});
  }
  if (flags.json) {
    std::cout << MeasuresJson(problem, *measures) << '\n';
  } else {
    PrintTable(problem, *measures);
  }
  return absl::OkStatus();
}

}  // namespace

Command DeclareEval(CLI::App& app) {
  const auto flags = std::make_shared<EvalFlags>();
  app.description("Score a field against the truth, as Middlebury, KITTI and Sintel do");
  app.footer(kEpilogue);
  AddText(app, "ESTIMATE", "A field's file, or a result folder", flags->estimate)->required();
  AddText(app, "TRUTH", "The true field", flags->truth)->required();
  AddText(app, "--mask FILE", "Count only the pixels where this image is 255", flags->mask);
  AddNumber(app, "--truth-scale X", "What TRUTH was multiplied by; an 8-bit PNG needs it",
            flags->truth_scale.value);
  AddNumber(app, "--estimate-scale X", "The same for ESTIMATE", flags->estimate_scale.value);
  app.add_flag("--json", flags->json, "Print the measures as one JSON object");
  return [flags](const std::stop_token& /*interrupt*/) { return Run(*flags); };
}

}  // namespace facet
