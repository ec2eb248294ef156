// One set of stereo matches from several: from more attempts, or from the frame before.

#ifndef FACET_CORE_MATCHING_STEREO_FUSION_H_
#define FACET_CORE_MATCHING_STEREO_FUSION_H_

#include <cstdint>
#include <vector>

#include "core/base/context.h"
#include "core/image/displacement.h"
#include "core/matching/matches.h"

namespace facet {

class Consensus {
 public:
  explicit Consensus(Range range);

  void Add(const Matches& attempt, Context& context);

  // Each pixel takes the disparity that most trust agrees on. Its trust falls with every attempt
  // that found something else or nothing: right answers repeat, and wrong ones seldom do.
  Matches Decide(Context& context) const;

  // Three bytes a pixel, since all attempts are held at once.
  struct Vote {
    Raster<int16_t> disparity;
    Raster<uint8_t> trust;
  };

 private:
  float unit_;  // Of a vote's disparity, in pixels.
  std::vector<Vote> votes_;
};

// The earlier planes count as a second, weaker match: they steady one that agrees, and replace one
// that has less trust, as in what the right view does not show.
Matches Recall(const Past& past, Matches matches, Context& context);

}  // namespace facet

#endif  // FACET_CORE_MATCHING_STEREO_FUSION_H_
