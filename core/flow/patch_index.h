// Finds patches that look alike anywhere in an image, in constant time.

#ifndef FACET_CORE_FLOW_PATCH_INDEX_H_
#define FACET_CORE_FLOW_PATCH_INDEX_H_

#include <cstdint>
#include <span>
#include <vector>

#include "core/base/context.h"
#include "core/flow/features.h"

namespace facet {

// Sorts an image's pixels by a locality-sensitive key: the signs of the gradient at nine points.
class PatchIndex {
 public:
  PatchIndex(const Features& features, Context& context);

  // At most `count` pixels, as y * width + x, with the key that `query` has at (x, y). Those in
  // the nearest rows are preferred.
  std::span<const int32_t> Find(const Features& query, int x, int y, int count) const;

 private:
  int key_bits_;
  std::vector<int32_t> starts_;  // For each key, into `pixels_`.
  Raster<int32_t> pixels_;
};

}  // namespace facet

#endif  // FACET_CORE_FLOW_PATCH_INDEX_H_
