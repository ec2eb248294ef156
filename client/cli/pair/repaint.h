// Bringing the preview in a result's folder to another colour scale, once a shared one is known.

#ifndef FACET_CLIENT_CLI_PAIR_REPAINT_H_
#define FACET_CLIENT_CLI_PAIR_REPAINT_H_

#include <filesystem>
#include <string>

#include "absl/status/statusor.h"
#include "core/output/preview.h"
#include "facet/options.h"

namespace facet {

inline constexpr char kPreviewFile[] = "preview.png";

// The bytes of that file, from the field and the labels in `dir`.
absl::StatusOr<std::string> PaintPreview(const std::filesystem::path& dir, Problem problem,
                                         ColorScale scale);

}  // namespace facet

#endif  // FACET_CLIENT_CLI_PAIR_REPAINT_H_
