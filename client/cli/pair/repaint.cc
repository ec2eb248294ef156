#include "client/cli/pair/repaint.h"

#include <cstdint>
#include <cstring>
#include <limits>

#include "core/base/status.h"
#include "core/io/codecs/encode.h"
#include "core/io/file.h"
#include "facet/io.h"

namespace facet {
namespace {

namespace fs = std::filesystem;

// Reads only what facet wrote for this field: a header, then the values.
absl::StatusOr<Raster<int32_t>> LoadLabels(const fs::path& path, const Field& field) {
  FACET_ASSIGN_OR_RETURN(const std::string bytes, ReadFile(path));
  Raster<int32_t> labels(field.width(), field.height());
  const size_t size = labels.size() * sizeof(int32_t);
  if (bytes.size() > size) std::memcpy(labels.data(), &bytes[bytes.size() - size], size);
  if (EncodeNpy(labels) == bytes) return labels;
  return BadInput("FILE_DAMAGED", path.string() + " is damaged; delete it and run again");
}

}  // namespace

absl::StatusOr<std::string> PaintPreview(const fs::path& dir, Problem problem, ColorScale scale) {
  FACET_ASSIGN_OR_RETURN(const Field field,
                         LoadField(dir / (problem == Problem::kFlow ? "flow.flo" : "disparity.pfm"),
                                   std::numeric_limits<int32_t>::max()));
  FACET_ASSIGN_OR_RETURN(const Raster<int32_t> labels, LoadLabels(dir / "labels.npy", field));
  return EncodePng(RenderPreview(field, labels, scale));
}

}  // namespace facet
