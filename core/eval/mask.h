// The masks that benchmarks publish beside their truth.

#ifndef FACET_CORE_EVAL_MASK_H_
#define FACET_CORE_EVAL_MASK_H_

#include <cstdint>
#include <filesystem>

#include "absl/status/statusor.h"
#include "facet/raster.h"

namespace facet {

// 255 where the image is white and 0 elsewhere. Grey is left out because Middlebury's masks mark
// occluded pixels with 128. Errors name the path.
absl::StatusOr<Raster<uint8_t>> LoadTruthMask(const std::filesystem::path& path);

}  // namespace facet

#endif  // FACET_CORE_EVAL_MASK_H_
