#include "client/cli/run/job.h"

#include <algorithm>
#include <cstdint>
#include <filesystem>
#include <iterator>
#include <utility>

#include "absl/strings/str_join.h"
#include "core/base/status.h"
#include "core/io/decode.h"
#include "core/output/map.h"
#include "core/output/path.h"
#include "core/output/preview.h"
#include "core/pipeline/presets.h"
#include "facet/io.h"

namespace facet {
namespace {

// The image in whose pixels the result is. The service has held it to the limit on pixels.
absl::StatusOr<Image> DecodeView(const Step& step, const Result& result) {
  const bool reverse = result.summary.options.reverse == true;
  const InputFile& file = reverse && step.second.given() ? step.second : step.first;
  const auto mpo = step.second.given() ? std::nullopt : SplitMpo(file.bytes);
  absl::StatusOr<Image> image = DecodeImage(mpo ? (*mpo)[reverse ? 1 : 0] : file.bytes, INT32_MAX);
  if (!image.ok()) return About(file.path, image.status());
  if (step.second.given() || mpo) return image;
  return std::move(SplitSideBySide(*std::move(image))[reverse ? 1 : 0]);
}

ResultKind KindOf(const CliJob& job) {
  return {.problem = job.problem,
          .calibrated = job.calibrated(),
          .rectified = job.options.rectify == true,
          .preset = job.options.preset,
          .in_clip = job.clip};
}

}  // namespace

ColorScale Step::NeededScale() const {
  if (result.field.empty()) return {};
  const ColorScale scale = AutomaticScale(result.field);
  return reverse ? Cover(scale, AutomaticScale(reverse->field)) : scale;
}

absl::Status Load(InputFile& file, const std::string& flag, size_t max_bytes) {
  if (!file.given()) return absl::OkStatus();
  absl::StatusOr<std::string> read = ReadFile(file.path, max_bytes);
  if (!read.ok()) return flag.empty() ? read.status() : About(flag, read.status());
  file.bytes = *std::move(read);
  return absl::OkStatus();
}

absl::Status Load(CliJob& job) {
  const std::pair<bool, const char*> faults[] = {
      {job.initial_confidence.given() && !job.initial.given(),
       "--initial-confidence needs --initial; add it, or leave both out"},
      {job.clip && job.initial_scale && !job.initial.given(),
       "--initial-scale needs --initial; add it, or leave both out"},
      {job.clip && job.both, "--both is for two frames, not a clip; leave it out"},
      {job.video && !job.clip,
       "--export video is for a clip; give a video, a folder or more than two frames, or leave "
       "video out"},
      {job.video && !FindsObjects(job.options),
       "--export video shows the objects, which this --preset does not find; choose another, or "
       "leave video out"},
      {job.calibration_unit && job.calibration.empty(),
       "--calibration-unit needs --calibration; add it, or leave both out"},
      {job.calibration_cameras && job.calibration.empty(),
       "--calibration-cameras needs --calibration; add it, or leave both out"},
      {job.camera && !job.calibration.empty(),
       "--camera stands in for --calibration; give only one of them"},
      {job.files.mesh && !job.calibrated(),
       "--export mesh needs a stereo pair and its --calibration, since the mesh is in metres; give "
       "these, or leave mesh out"},
      {job.files.map && !(job.calibrated() && FindsObjects(job.options)),
       "--export map needs a stereo pair, its --calibration, and a --preset that finds the free "
       "space; give these, or leave map out"},
      {job.both && job.options.reverse == true,
       "--both solves in both directions; leave out --reverse"}};
  for (const auto& [found, message] : faults) {
    if (found) return BadInput("USAGE", message);
  }
  if (!job.clip) {
    FACET_RETURN_IF_ERROR(Load(job.initial, "--initial"));
    FACET_RETURN_IF_ERROR(Load(job.initial_confidence, "--initial-confidence"));
  }
  FACET_RETURN_IF_ERROR(Load(job.mask, "--mask"));
  for (InputFile& file : job.calibration)
    FACET_RETURN_IF_ERROR(Load(file, "--calibration", kMaxTextBytes));
  return absl::OkStatus();
}

InputSet InputsOf(const CliJob& job, std::vector<std::string> paths) {
  paths.insert(paths.end(), {job.initial.path, job.initial_confidence.path, job.mask.path});
  for (const InputFile& file : job.calibration) paths.push_back(file.path);
  return InputSet(paths);
}

std::vector<std::string> StepNames(const CliJob& job) {
  FileChoice choice = job.files;
  std::vector<std::string> names = ResultNames(KindOf(job), choice);
  choice.subfolder = kReverseFolder;
  if (job.both) std::ranges::move(ResultNames(KindOf(job), choice), std::back_inserter(names));
  return names;
}

std::vector<std::string> ClipNames(const CliJob& job) {
  std::vector<std::string> names;
  if (FindsObjects(job.options)) names.emplace_back(kTracksFile);
  if (job.calibrated()) names.insert(names.end(), {kPosesFile, kTrajectoryFile, kPathFile});
  if (job.files.map) names.insert(names.end(), {kMapImageFile, kMapFile});
  if (job.video) names.emplace_back(kVideoFile);
  std::erase_if(names,
                [&](const std::string& name) { return !job.clip || !job.files.Wants(name); });
  return names;
}

absl::Status ResolveOnly(const std::vector<CliJob*>& jobs) {
  std::set<std::string> only;
  std::set<std::string> possible;
  for (CliJob* job : jobs) {
    only = std::exchange(job->files.only, {});
    for (const auto& names : {ResultNames(KindOf(*job), job->files), ClipNames(*job)})
      possible.insert(names.begin(), names.end());
  }
  for (const std::string& typed : only) {
    std::vector<std::string> meant;
    std::ranges::copy_if(possible, std::back_inserter(meant), [&](const std::string& name) {
      return name == typed || std::filesystem::path(name).stem() == typed;
    });
    if (meant.empty()) {
      return BadInput("USAGE", "--only: this run cannot write " + typed + "; choose from " +
                                   absl::StrJoin(possible, ", "));
    }
    if (meant.size() > 1) {
      return BadInput("USAGE", "--only: " + typed + " may be " + absl::StrJoin(meant, " or ") +
                                   "; give the whole name");
    }
    for (CliJob* job : jobs) job->files.only.insert(meant[0]);
  }
  return absl::OkStatus();
}

RasterChoice RastersFor(const CliJob& job) {
  unsigned sources = SourcesOf(KindOf(job), job.files);
  if (job.video) sources |= kFromLabels | kFromKinds | kFromPicture;
  return {.field = (sources & kFromField) != 0,
          .labels = (sources & kFromLabels) != 0,
          .confidence = (sources & kFromConfidence) != 0,
          .occlusion = (sources & kFromOcclusion) != 0,
          .depth = (sources & kFromDepth) != 0,
          .rectified = (sources & kFromPicture) != 0,
          .flow_to_previous = (sources & kFromFlow) != 0,
          .kinds = (sources & kFromKinds) != 0};
}

absl::StatusOr<std::vector<std::string>> StageStep(ResultFolder& folder, const CliJob& job,
                                                   const Step& step, ColorScale scale,
                                                   ColorScale report_scale,
                                                   const StepFolders& links) {
  FileChoice choice = job.files;
  choice.map &= !job.clip;
  choice.preview_scale = scale;
  choice.report_scale = report_scale;
  choice.steps = links;
  choice.input_names = {step.first.path};
  if (step.second.given()) choice.input_names.push_back(step.second.path);

  std::vector<std::string> notes;
  // The main result comes last, so that its regions.json marks both as whole.
  for (const Result* result : {step.reverse ? &*step.reverse : nullptr, &step.result}) {
    if (result == nullptr) continue;
    choice.subfolder = result == &step.result ? "" : kReverseFolder;
    choice.picture = [&] { return DecodeView(step, *result); };
    FACET_ASSIGN_OR_RETURN(const std::vector<std::string> more,
                           StageResult(folder, *result, choice));
    notes.insert(notes.end(), more.begin(), more.end());
  }
  return notes;
}

absl::StatusOr<Raster<Rgb>> OverlayOf(const Step& step) {
  const FileChoice choice = {.picture = [&] { return DecodeView(step, step.result); }};
  Image decoded;
  FACET_ASSIGN_OR_RETURN(const Image* view, FindPicture(step.result, choice, decoded));
  return RenderOverlay(step.result, *view);
}

const char* FieldFile(Problem problem) {
  return problem == Problem::kFlow ? "flow.flo" : "disparity.pfm";
}

bool CanRepaint(const CliJob& job) {
  return job.files.Wants(FieldFile(job.problem)) && job.files.Wants(kLabelsFile);
}

absl::Status RepaintPreview(ResultFolder& folder, const std::string& subfolder, Problem problem,
                            ColorScale scale) {
  const std::filesystem::path dir = folder.dir() / subfolder;
  FACET_ASSIGN_OR_RETURN(const Field field, LoadField(dir / FieldFile(problem), INT32_MAX));
  FACET_ASSIGN_OR_RETURN(const Field ids, LoadField(dir / kLabelsFile, INT32_MAX));
  if (ids.width() != field.width() || ids.height() != field.height())
    return BadInput("FILE_DAMAGED",
                    (dir / kLabelsFile).string() + " is damaged; delete it and run again");
  Raster<int32_t> labels(ids.width(), ids.height());
  std::ranges::transform(ids[0].values(), labels.data(),
                         [](float id) { return static_cast<int32_t>(id); });
  return folder.Add(subfolder + kPreviewFile, EncodePng(RenderPreview(field, labels, scale)));
}

}  // namespace facet
