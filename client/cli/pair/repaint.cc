#include "client/cli/pair/repaint.h"

#include <cstdint>

#include "core/base/status.h"
#include "facet/io.h"

namespace facet {

const char* FieldFile(Problem problem) {
  return problem == Problem::kFlow ? "flow.flo" : "disparity.pfm";
}

bool KeepsField(Problem problem, const Extras& extras) { return extras.Wants(FieldFile(problem)); }

absl::Status RepaintPreview(ResultFolder& folder, const std::string& subfolder, Problem problem,
                            ColorScale from, ColorScale to) {
  const std::filesystem::path dir = folder.dir() / subfolder;
  FACET_ASSIGN_OR_RETURN(const Field field, LoadField(dir / FieldFile(problem), INT32_MAX));
  FACET_ASSIGN_OR_RETURN(const Image old, LoadImage(dir / kPreviewFile, INT32_MAX));
  if (old.channels.size() != 3 || old.width() != field.width() || old.height() != field.height()) {
    return BadInput("FILE_DAMAGED",
                    (dir / kPreviewFile).string() + " is damaged; delete it and run again");
  }
  // Outlines halve the brightness, so the old preview shows where they are. The labels would not
  // do, since --only may leave them out.
  const Raster<Rgb> plain = RenderPreview(field, {}, from);
  Raster<Rgb> picture = RenderPreview(field, {}, to);
  for (size_t i = 0; i < picture.size(); ++i) {
    const float shown = 255 * (old.channels[0][i] + old.channels[1][i] + old.channels[2][i]);
    if (shown < 0.75 * (plain[i].red + plain[i].green + plain[i].blue))
      picture[i] = Shaded(picture[i]);
  }
  return folder.Add(subfolder + kPreviewFile, EncodePng(picture));
}

}  // namespace facet
