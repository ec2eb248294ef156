#include "client/cli/pair/pair_job.h"

#include <cstdint>
#include <set>
#include <string>
#include <utility>

#include "core/base/status.h"
#include "core/io/mpo.h"
#include "core/io/views.h"
#include "core/output/overlay.h"
#include "facet/io.h"

namespace facet {
namespace {

Request RequestOf(const PairJob& job, const Extras& extras) {
  Request request = {.first = {job.first.bytes},
                     .second = {job.second.bytes},
                     .options = job.options,
                     .initial_scale = job.initial_scale,
                     .side_by_side = !job.second.given(),
                     .rasters = RastersFor(job, extras)};
  if (job.initial.given()) request.initial = job.initial.bytes;
  if (extras.mask.given()) request.mask = ImageView{extras.mask.bytes};
  if (job.problem == Problem::kDisparity) request.calibration = CalibrationOf(extras);
  return request;
}

// The image in whose pixels the result is. The service has held it to the limit on pixels.
absl::StatusOr<Image> DecodeView(const PairJob& job, const Result& result) {
  const bool reverse = result.summary.options.reverse == true;
  const InputFile& file = reverse && job.second.given() ? job.second : job.first;
  const auto mpo = job.second.given() ? std::nullopt : SplitMpo(file.bytes);
  absl::StatusOr<Image> image = DecodeImage(mpo ? (*mpo)[reverse ? 1 : 0] : file.bytes, INT32_MAX);
  if (!image.ok()) return About(file.path, image.status());
  if (job.second.given() || mpo) return image;
  return std::move(SplitSideBySide(*std::move(image))[reverse ? 1 : 0]);
}

FileChoice ChoiceOf(const Extras& extras) {
  return {.kitti = extras.export_kitti,
          .npy = extras.export_npy,
          .mesh = extras.export_mesh,
          .report = extras.report,
          .only = extras.only};
}

ResultKind KindOf(const PairJob& job, const Extras& extras) {
  return {.problem = job.problem,
          .calibrated = job.problem == Problem::kDisparity && extras.calibrated(),
          .rectified = job.options.rectify == true,
          .preset = job.options.preset,
          .in_clip = job.in_clip};
}

}  // namespace

ColorScale PairResults::NeededScale() const {
  const ColorScale scale = AutomaticScale(main.field);
  return reverse ? Cover(scale, AutomaticScale(reverse->field)) : scale;
}

decltype(Request::calibration) CalibrationOf(const Extras& extras) {
  if (extras.camera) return *extras.camera;
  if (extras.calibration.empty()) return {};
  CalibrationFiles files = {.unit = extras.calibration_unit, .cameras = extras.calibration_cameras};
  for (const InputFile& file : extras.calibration) files.contents.emplace_back(file.bytes);
  return files;
}

UserTerms TermsOf(const PairJob& job, const Extras& extras) {
  const bool flow = job.problem == Problem::kFlow;
  UserTerms terms = {{flow ? "frame1" : "left", job.first.path},
                     {flow ? "frame2" : "right", job.second.path}};
  for (const char* name : {"initial", "initial_scale", "mask", "side_by_side", "calibration",
                           "calibration_unit", "calibration_cameras"}) {
    terms[name] = FlagName(name);
  }
  if (extras.camera) terms["calibration"] = "--camera";
  if (job.initial.given()) terms["initial"] += " " + job.initial.path;
  if (extras.mask.given()) terms["mask"] += " " + extras.mask.path;
  for (const InputFile& file : extras.calibration) {
    terms["calibration"] += (&file == extras.calibration.data() ? " " : " and ") + file.path;
  }
  return terms;
}

absl::StatusOr<PairResults> SolvePair(const PairJob& job, const Extras& extras,
                                      const Session& session, const Session::Listener& listener) {
  const int calls = extras.both ? 2 : 1;
  int calls_done = 0;
  std::set<std::string> warned;
  const Session::Listener joined = {.on_queued = listener.on_queued,
                                    .on_progress =
                                        [&](Progress progress) {
                                          progress.fraction =
                                              (calls_done + progress.fraction) / calls;
                                          if (listener.on_progress) listener.on_progress(progress);
                                        },
                                    .on_warning =
                                        [&](const std::string& text) {
                                          if (warned.insert(text).second) listener.on_warning(text);
                                        }};

  Request request = RequestOf(job, extras);
  const UserTerms terms = TermsOf(job, extras);
  PairResults results;
  FACET_ASSIGN_OR_RETURN(results.main, session.Solve(job.problem, request, terms, joined));
  if (!extras.both) return results;

  ++calls_done;
  request.options.reverse = true;
  request.initial.reset();  // It is in the first image's pixels.
  request.initial_scale.reset();
  FACET_ASSIGN_OR_RETURN(results.reverse, session.Solve(job.problem, request, terms, joined));
  return results;
}

RasterChoice RastersFor(const PairJob& job, const Extras& extras) {
  unsigned sources = SourcesOf(KindOf(job, extras), ChoiceOf(extras));
  if (extras.export_video) sources |= kFromLabels | kFromPicture;
  // The field always comes, since it gives the result its size and its colour scale.
  return {.labels = (sources & kFromLabels) != 0,
          .confidence = (sources & kFromConfidence) != 0,
          .occlusion = (sources & kFromOcclusion) != 0,
          .depth = (sources & kFromDepth) != 0,
          .rectified = (sources & kFromPicture) != 0,
          .flow_to_previous = (sources & kFromFlow) != 0};
}

absl::StatusOr<Raster<Rgb>> OverlayOf(const PairJob& job, const Result& result) {
  Image decoded;
  FACET_ASSIGN_OR_RETURN(
      const Image* view,
      FindPicture(result, {.picture = [&] { return DecodeView(job, result); }}, decoded));
  return RenderOverlay(result, *view);
}

std::set<std::string> PossibleNames(const PairJob& job, const Extras& extras) {
  FileChoice choice = ChoiceOf(extras);
  choice.only.clear();
  const std::vector<std::string> names = ResultNames(KindOf(job, extras), choice);
  return {names.begin(), names.end()};
}

std::vector<std::string> PairNames(const PairJob& job, const Extras& extras) {
  const ResultKind kind = KindOf(job, extras);
  FileChoice choice = ChoiceOf(extras);
  std::vector<std::string> names = ResultNames(kind, choice);
  if (!extras.both) return names;
  choice.subfolder = kReverseFolder;
  for (std::string& name : ResultNames(kind, choice)) names.push_back(std::move(name));
  return names;
}

absl::StatusOr<WrittenFiles> StagePair(ResultFolder& folder, const PairJob& job,
                                       const Extras& extras, const PairResults& results,
                                       ColorScale scale, ColorScale report_scale,
                                       const StepFolders& steps) {
  FileChoice choice = ChoiceOf(extras);
  choice.preview_scale = scale;
  choice.report_scale = report_scale;
  choice.steps = steps;
  choice.input_names = {job.first.path};
  if (job.second.given()) choice.input_names.push_back(job.second.path);

  WrittenFiles all;
  const auto stage = [&](const Result& result, const char* subfolder) {
    choice.subfolder = subfolder;
    choice.picture = [&] { return DecodeView(job, result); };
    const absl::StatusOr<WrittenFiles> written = StageResult(folder, result, choice);
    if (!written.ok()) return written.status();
    all.names.insert(all.names.end(), written->names.begin(), written->names.end());
    all.notes.insert(all.notes.end(), written->notes.begin(), written->notes.end());
    return absl::OkStatus();
  };
  // The main result comes last, so that its regions.json marks both as whole.
  if (results.reverse) FACET_RETURN_IF_ERROR(stage(*results.reverse, kReverseFolder));
  FACET_RETURN_IF_ERROR(stage(results.main, ""));
  return all;
}

}  // namespace facet
