#include "core/output/result_files.h"

#include <algorithm>
#include <cstdint>
#include <functional>
#include <limits>

#include "absl/strings/str_format.h"
#include "core/base/status.h"
#include "core/io/encode.h"
#include "core/output/json.h"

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
  bool present;  // If not, a file of this name is stale.
  std::function<std::string()> encode;
};

}  // namespace

absl::Status CheckOutputDir(const std::filesystem::path& dir) { return StagedFiles(dir).Open(); }

absl::StatusOr<WrittenFiles> StageResult(StagedFiles& files, const Result& result,
                                         std::optional<ColorScale> scale) {
  const Field& field = result.field;
  const Raster<int32_t>& labels = result.labels;
  const bool labels_fit = result.regions.size() <= kMaxPngRegions;
  const ResultFile table[] = {
      {"disparity.pfm", field.component_count() == 1, [&] { return EncodePfm(field[0]); }},
      {"flow.flo", field.component_count() == 2, [&] { return EncodeFlo(field); }},
      {"labels.npy", !labels.empty(), [&] { return EncodeNpy(labels); }},
      {"labels.png", !labels.empty() && labels_fit, [&] { return EncodePng(Narrow(labels)); }},
      {"confidence.png", !result.confidence.empty(), [&] { return EncodePng(result.confidence); }},
      {"occlusion.png", !result.occlusion.empty(), [&] { return EncodePng(result.occlusion); }},
      {"preview.png", !field.empty(),
       [&] { return EncodePng(RenderPreview(field, labels, scale)); }},
      {"regions.json", true, [&] { return RegionsJson(result); }},
  };

  WrittenFiles written;
  for (const ResultFile& file : table) {
    if (file.present) {
      FACET_RETURN_IF_ERROR(files.Add(file.name, file.encode()));
      written.names.emplace_back(file.name);
    } else {
      files.Remove(file.name);
    }
  }
  if (!labels.empty() && !labels_fit) {
    written.notes.push_back(absl::StrFormat(
        "there is no labels.png, because it holds at most %d regions and this result has %d; "
        "read labels.npy",
        kMaxPngRegions, result.regions.size()));
  }
  return written;
}

absl::StatusOr<WrittenFiles> WriteResult(const std::filesystem::path& dir, const Result& result,
                                         std::optional<ColorScale> scale) {
  StagedFiles files(dir);
  FACET_ASSIGN_OR_RETURN(WrittenFiles written, StageResult(files, result, scale));
  FACET_RETURN_IF_ERROR(files.Commit());
  return written;
}

}  // namespace facet
