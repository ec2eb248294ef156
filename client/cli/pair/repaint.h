// Bringing the preview in a result's folder to another colour scale, once a shared one is known.

#ifndef FACET_CLIENT_CLI_PAIR_REPAINT_H_
#define FACET_CLIENT_CLI_PAIR_REPAINT_H_

#include <string>

#include "client/cli/parsing/extras.h"
#include "core/output/preview.h"
#include "core/output/result_folder.h"
#include "facet/options.h"

namespace facet {

inline constexpr char kPreviewFile[] = "preview.png";

const char* FieldFile(Problem problem);

// Whether the run writes the field, which a preview is painted from.
bool KeepsField(Problem problem, const Extras& extras);

// Adds that file of `subfolder` to the folder again, at the scale `to`. It now has the scale
// `from`.
absl::Status RepaintPreview(ResultFolder& folder, const std::string& subfolder, Problem problem,
                            ColorScale from, ColorScale to);

}  // namespace facet

#endif  // FACET_CLIENT_CLI_PAIR_REPAINT_H_
