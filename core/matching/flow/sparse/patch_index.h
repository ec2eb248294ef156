// Finds patches that look alike anywhere in an image, in constant time.

#ifndef FACET_CORE_MATCHING_FLOW_SPARSE_PATCH_INDEX_H_
#define FACET_CORE_MATCHING_FLOW_SPARSE_PATCH_INDEX_H_

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "core/base/context.h"
#include "core/matching/flow/sparse/features.h"

namespace facet {

// Sorts an image's pixels by a locality-sensitive key: the signs of the gradient at nine points.
class PatchIndex {
 public:
  // For two images of one size. A sort runs on one thread, so the two run side by side.
  static std::array<PatchIndex, 2> OfPair(const Features& first, const Features& second,
                                          Context& context);

  // At most `count` pixels, as y * width + x, with the key that `query` has at (x, y). Those in
  // the nearest rows are preferred.
  std::span<const int32_t> Find(const Features& query, int x, int y, int count) const;

 private:
  void Sort(const Raster<int32_t>& keys, int key_bits, Context& context);

  int key_bits_ = 0;
  std::vector<int32_t> starts_;  // For each key, into `pixels_`.
  Raster<int32_t> pixels_;
};

}  // namespace facet

#endif  // FACET_CORE_MATCHING_FLOW_SPARSE_PATCH_INDEX_H_
