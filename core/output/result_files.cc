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
#include "core/output/encoders.h"
#include "core/output/map.h"
#include "core/output/path.h"
#include "core/output/preview.h"
#include "core/pipeline/check_inputs.h"
#include "core/pipeline/presets.h"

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

// The image in the result's pixels. It is decoded while the files that do not show it are written.
using Picture = std::shared_future<absl::StatusOr<const Image*>>;

struct ResultFile {
  const char* name;
  bool present;
  unsigned sources;
  std::function<absl::StatusOr<std::string>()> encode;
  bool slow = false;  // Worth a thread of its own.
};

// Those that are wanted and can be made, in the order in which they appear.
std::vector<ResultFile> FilesOf(const Result& result, const FileChoice& choice,
                                const Picture& picture) {
  const Field& field = result.field;
  const Raster<int32_t>& labels = result.labels;
  const bool flow = field.component_count() == 2;
  const bool labels_fit = result.regions.size() <= kMaxPngRegions;
  const bool rectified = !result.rectified.empty();
  const bool has_picture = rectified || choice.picture;
  const bool has_things = HasThings(result) && !labels.empty();
  const bool has_points = result.camera && !result.depth.empty() && !labels.empty() && has_picture;
  const auto with_picture = [&picture](auto encode) {
    return [&picture, encode]() -> absl::StatusOr<std::string> {
      // Threads may share the image, but not a handle on it. `picture` keeps the image alive.
      const absl::StatusOr<const Image*> image = Picture(picture).get();
      if (!image.ok()) return image.status();
      return encode(**image);
    };
  };
  const bool has_map = choice.map && result.free_space;
  const auto map = [&result] {
    Path path;
    path.Add(result);
    OccupancyMap seen;
    seen.Add(result, path);
    return seen.Encode();
  };
  std::vector<ResultFile> files = {
      {flow ? "flow_kitti.png" : "disparity_kitti.png", choice.kitti && !field.empty(), kFromField,
       [&] { return EncodeKittiPng(field); }},
      {flow ? "flow.npy" : "disparity.npy", choice.npy && !field.empty(), kFromField,
       [&] { return EncodeFieldNpy(field); }},
      {"disparity.pfm", field.component_count() == 1, kFromField,
       [&] { return EncodePfm(field[0]); }},
      {"flow.flo", flow, kFromField, [&] { return EncodeFlo(field); }},
      {"flow_to_previous.flo", !result.flow_to_previous.empty(), kFromFlow,
       [&] { return EncodeFlo(result.flow_to_previous); }},
      {"labels.npy", !labels.empty(), kFromLabels, [&] { return EncodeNpy(labels); }},
      {"labels.png", !labels.empty() && labels_fit, kFromLabels,
       [&] { return EncodePng(Narrow(labels)); }},
      {"objects.png", has_things && result.objects.size() <= kMaxPngRegions, kFromLabels,
       [&] { return EncodePng(Narrow(ObjectOfEachPixel(result))); }},
      {"kinds.png", !result.kinds.empty(), kFromKinds, [&] { return EncodePng(result.kinds); }},
      {"confidence.png", !result.confidence.empty(), kFromConfidence,
       [&] { return EncodePng(result.confidence); }},
      {"occlusion.png", !result.occlusion.empty(), kFromOcclusion,
       [&] { return EncodePng(result.occlusion); }},
      {"preview.png", !field.empty(), kFromField | kFromLabels,
       [&] { return EncodePng(RenderPreview(field, labels, choice.preview_scale)); },
       /*slow=*/true},
      {"depth.pfm", !result.depth.empty(), kFromDepth, [&] { return EncodePfm(result.depth); }},
      {"cloud.ply", has_points && !result.confidence.empty(),
       kFromLabels | kFromConfidence | kFromDepth | kFromPicture,
       with_picture([&](const Image& image) { return PointCloudPly(result, image); })},
      {"rectified_left.png", rectified, kFromPicture,
       [&] { return EncodePng(result.rectified[0]); }},
      {"rectified_right.png", rectified, kFromPicture,
       [&] { return EncodePng(result.rectified[1]); }, /*slow=*/true},
      {"mesh.ply", choice.mesh && has_points, kFromLabels | kFromDepth | kFromPicture,
       with_picture([&](const Image& image) { return MeshPly(result, image); }), /*slow=*/true},
      {kMapImageFile, has_map, 0, [map] { return map().pgm; }, /*slow=*/true},
      {kMapFile, has_map, 0, [map] { return map().yaml; }, /*slow=*/true},
      {kReportFile, choice.report && has_picture, ~unsigned{kFromFlow},
       with_picture([&](const Image& image) {
         return ReportHtml(result, image, choice.input_names, choice.report_scale, choice.steps);
       })},
      {"overlay.png", has_things && has_picture, kFromLabels | kFromKinds | kFromPicture,
       with_picture(
           [&](const Image& image) { return EncodePhotoPng(RenderOverlay(result, image)); }),
       /*slow=*/true},
      {kRegionsFile, true, 0, [&] { return RegionsJson(result); }},
  };
  std::erase_if(files,
                [&](const ResultFile& file) { return !file.present || !choice.Wants(file.name); });
  return files;
}

// Without the means to encode them.
std::vector<ResultFile> ExpectedFiles(const ResultKind& kind, FileChoice choice) {
  // A result of one pixel stands in, so that FilesOf stays the only table of names.
  Result result = {.labels = {1, 1}, .confidence = {1, 1}, .occlusion = {1, 1}};
  result.field.components.assign(kind.problem == Problem::kFlow ? 2 : 1, Raster<float>(1, 1));
  result.summary = {.options = {.preset = kind.preset}, .version = "any"};
  if (kind.problem == Problem::kDisparity && HasThings(result)) result.kinds = {1, 1};
  if (kind.calibrated) {
    result.camera.emplace();
    if (HasThings(result)) result.free_space.emplace();
    result.depth = Raster<float>(1, 1);
    if (kind.in_clip) result.flow_to_previous.components.resize(2);
  }
  if (kind.rectified) result.rectified.resize(2);
  choice.map &= !kind.in_clip;  // A clip has one for all its steps.
  choice.picture = [] { return Image(); };
  std::vector<ResultFile> files = FilesOf(result, choice, {});
  for (ResultFile& file : files) file.encode = nullptr;
  return files;
}

unsigned SourcesOf(const std::vector<ResultFile>& files) {
  unsigned sources = 0;
  for (const ResultFile& file : files) sources |= file.sources;
  return sources;
}

// With both policies, the work is deferred only if no thread can be had.
std::launch Policy(bool at_once) {
  return at_once ? std::launch::async | std::launch::deferred : std::launch::deferred;
}

}  // namespace

absl::StatusOr<const Image*> FindPicture(const Result& result, const FileChoice& choice,
                                         Image& decoded) {
  if (!result.rectified.empty()) {
    return &result.rectified[result.summary.options.reverse == true ? 1 : 0];
  }
  FACET_ASSIGN_OR_RETURN(decoded, choice.picture());
  FACET_RETURN_IF_ERROR(CheckSameSize("IMAGE_SIZE_MISMATCH", "the image", SizeOf(decoded),
                                      "its result", {result.width, result.height}));
  return &decoded;
}

bool HasThings(const Result& result) {
  return !result.summary.version.empty() && FindsObjects(result.summary.options);
}

std::vector<std::string> ResultNames(const ResultKind& kind, const FileChoice& choice) {
  std::vector<std::string> names;
  for (const ResultFile& file : ExpectedFiles(kind, choice))
    names.push_back(choice.subfolder + file.name);
  return names;
}

unsigned SourcesOf(const ResultKind& kind, const FileChoice& choice) {
  return SourcesOf(ExpectedFiles(kind, choice));
}

absl::StatusOr<std::vector<std::string>> StageResult(ResultFolder& folder, const Result& result,
                                                     const FileChoice& choice) {
  Image decoded;
  Picture picture;
  const std::vector<ResultFile> files = FilesOf(result, choice, picture);
  picture = std::async(Policy((SourcesOf(files) & kFromPicture) != 0),
                       [&] { return FindPicture(result, choice, decoded); });
  std::vector<std::future<absl::StatusOr<std::string>>> encodings;
  encodings.reserve(files.size());
  for (const ResultFile& file : files)
    encodings.push_back(std::async(Policy(file.slow), file.encode));

  for (size_t i = 0; i < files.size(); ++i) {
    const std::string name = choice.subfolder + files[i].name;
    const absl::StatusOr<std::string> bytes = encodings[i].get();
    if (!bytes.ok()) return About(name, bytes.status());
    FACET_RETURN_IF_ERROR(folder.Add(name, *bytes));
  }
  std::vector<std::string> notes;
  if (choice.Wants("labels.png") && result.regions.size() > kMaxPngRegions) {
    notes.push_back(absl::StrFormat(
        "there is no %slabels.png, because it holds at most %d regions and this result has %d; "
        "read labels.npy",
        choice.subfolder, kMaxPngRegions, result.regions.size()));
  }
  if (result.regions.empty()) {
    notes.emplace_back(
        "every pixel is masked, so there are no regions; a mask must be white, and an image "
        "opaque, where it is to be solved");
  }
  return notes;
}

}  // namespace facet
