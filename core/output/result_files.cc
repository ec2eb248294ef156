#include "core/output/result_files.h"

#include <algorithm>
#include <cstdint>
#include <functional>
#include <future>
#include <limits>
#include <vector>

#include "absl/strings/str_format.h"
#include "core/base/status.h"
#include "core/io/codecs/encode.h"
#include "core/output/json.h"
#include "core/output/point_cloud.h"
#include "core/output/report.h"
#include "core/pipeline/check_inputs.h"

namespace facet {
namespace {

// The highest 16-bit value is no region's label: it is what -1 becomes.
constexpr size_t kMaxPngRegions = std::numeric_limits<uint16_t>::max();

Raster<uint16_t> Narrow(const Raster<int32_t>& labels) {
  Raster<uint16_t> narrow(labels.width(), labels.height());
  std::ranges::transform(labels.values(), narrow.data(),
                         [](int32_t label) { return static_cast<uint16_t>(label); });
  return narrow;
}

struct ResultFile {
  const char* name;
  bool present;
  std::function<absl::StatusOr<std::string>()> encode;
  bool slow = false;  // Worth a thread of its own.
};

// In the order in which they appear. `picture` is null if there is none.
std::vector<ResultFile> FilesOf(const Result& result, const FileChoice& choice,
                                const Image* picture) {
  const Field& field = result.field;
  const Raster<int32_t>& labels = result.labels;
  const bool disparity = field.component_count() == 1;
  const bool flow = field.component_count() == 2;
  const bool labels_fit = result.regions.size() <= kMaxPngRegions;
  const bool rectified = !result.rectified.empty();
  const bool has_points =
      result.camera && !result.depth.empty() && !labels.empty() && !result.confidence.empty();
  return {
      // These come first, because they may be refused.
      {"disparity_kitti.png", choice.kitti && disparity, [&] { return EncodeKittiPng(field); }},
      {"flow_kitti.png", choice.kitti && flow, [&] { return EncodeKittiPng(field); }},
      {"disparity.npy", choice.npy && disparity, [&] { return EncodeFieldNpy(field); }},
      {"flow.npy", choice.npy && flow, [&] { return EncodeFieldNpy(field); }},
      {"disparity.pfm", disparity, [&] { return EncodePfm(field[0]); }},
      {"flow.flo", flow, [&] { return EncodeFlo(field); }},
      {"labels.npy", !labels.empty(), [&] { return EncodeNpy(labels); }},
      {"labels.png", !labels.empty() && labels_fit, [&] { return EncodePng(Narrow(labels)); }},
      {"confidence.png", !result.confidence.empty(), [&] { return EncodePng(result.confidence); }},
      {"occlusion.png", !result.occlusion.empty(), [&] { return EncodePng(result.occlusion); }},
      {"preview.png", !field.empty(),
       [&] { return EncodePng(RenderPreview(field, labels, choice.preview_scale)); },
       /*slow=*/true},
      {"depth.pfm", !result.depth.empty(), [&] { return EncodePfm(result.depth); }},
      {"cloud.ply", has_points && picture != nullptr,
       [&result, picture] { return PointCloudPly(result, *picture); }},
      {"rectified_left.png", rectified, [&] { return EncodePng(result.rectified[0]); }},
      {"rectified_right.png", rectified, [&] { return EncodePng(result.rectified[1]); }},
      {"report.html", choice.report && picture != nullptr,
       [&, picture] {
         return ReportHtml(result, *picture, choice.input_names, choice.report_scale);
       }},
      {"regions.json", true, [&] { return RegionsJson(result); }},
  };
}

// The image in the result's pixels, if a file needs it. One that had to be decoded is in `decoded`.
absl::StatusOr<const Image*> FindPicture(const Result& result, const FileChoice& choice,
                                         Image& decoded) {
  if (!result.rectified.empty()) {
    return &result.rectified[result.summary.options.reverse == true ? 1 : 0];
  }
  if (!choice.picture || (!choice.report && !result.camera)) return nullptr;
  FACET_ASSIGN_OR_RETURN(decoded, choice.picture());
  FACET_RETURN_IF_ERROR(CheckSameSize("IMAGE_SIZE_MISMATCH", "the image", SizeOf(decoded),
                                      "its result", SizeOf(result.field)));
  return &decoded;
}

}  // namespace

std::vector<std::string> ResultNames(const ResultKind& kind, const FileChoice& choice) {
  // A result of one pixel stands in, so that FilesOf stays the only table of names.
  const Image picture;
  Result result = {.labels = {1, 1}, .confidence = {1, 1}, .occlusion = {1, 1}};
  result.field.components.assign(kind.problem == Problem::kFlow ? 2 : 1, Raster<float>(1, 1));
  if (kind.calibrated) {
    result.camera.emplace();
    result.depth = Raster<float>(1, 1);
  }
  if (kind.rectified) result.rectified.resize(2);
  std::vector<std::string> names;
  for (const ResultFile& file : FilesOf(result, choice, &picture)) {
    if (file.present) names.push_back(choice.subfolder + file.name);
  }
  return names;
}

absl::StatusOr<WrittenFiles> StageResult(ResultFolder& folder, const Result& result,
                                         const FileChoice& choice) {
  Image decoded;
  FACET_ASSIGN_OR_RETURN(const Image* picture, FindPicture(result, choice, decoded));
  WrittenFiles written;
  const std::vector<ResultFile> all = FilesOf(result, choice, picture);
  std::vector<std::future<absl::StatusOr<std::string>>> encodings;
  for (const ResultFile& file : all) {
    // With both policies, it is deferred only if no thread can be had.
    const std::launch policy = file.present && file.slow
                                   ? std::launch::async | std::launch::deferred
                                   : std::launch::deferred;
    encodings.push_back(std::async(policy, file.encode));
  }
  for (size_t i = 0; i < all.size(); ++i) {
    const ResultFile& file = all[i];
    if (!file.present) continue;
    const std::string name = choice.subfolder + file.name;
    const absl::StatusOr<std::string> bytes = encodings[i].get();
    if (!bytes.ok()) return About(name, bytes.status());
    FACET_RETURN_IF_ERROR(folder.Add(name, *bytes));
    written.names.push_back(name);
  }
  if (!result.labels.empty() && result.regions.size() > kMaxPngRegions) {
    written.notes.push_back(absl::StrFormat(
        "there is no %slabels.png, because it holds at most %d regions and this result has %d; "
        "read labels.npy",
        choice.subfolder, kMaxPngRegions, result.regions.size()));
  }
  if (!result.labels.empty() && result.regions.empty()) {
    written.notes.emplace_back(
        "every pixel is masked, so there are no regions; a mask must be white, and an image "
        "opaque, where it is to be solved");
  }
  return written;
}

absl::StatusOr<WrittenFiles> WriteResult(const std::filesystem::path& dir, const Result& result,
                                         const FileChoice& choice) {
  const InputSet no_inputs;
  ResultFolder folder(dir, no_inputs);
  FACET_RETURN_IF_ERROR(folder.Open());
  FACET_ASSIGN_OR_RETURN(WrittenFiles written, StageResult(folder, result, choice));
  FACET_RETURN_IF_ERROR(folder.Replace());
  return written;
}

}  // namespace facet
