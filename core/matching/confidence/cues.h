// The probability that each value of a finished field is right, by a logistic model: the log-odds
// are a weighted sum of cues. docs/method.md explains them.

#ifndef FACET_CORE_MATCHING_CONFIDENCE_CUES_H_
#define FACET_CORE_MATCHING_CONFIDENCE_CUES_H_

#include <cstdint>
#include <map>
#include <vector>

#include "core/base/context.h"
#include "core/matching/confidence/weights.h"
#include "core/matching/matches.h"
#include "core/regions/partition.h"
#include "facet/raster.h"

namespace facet {

struct Looks;

// All are of one size. The partition must outlive the cues.
struct CueSources {
  const Raster<float>& first;  // The images, in grey.
  const Raster<float>& second;
  const Raster<uint8_t>& mask;  // The first image's. May be empty.
  const Partition& partition;
  const Field& field;  // The partition's.
  const Matches& matches;
  const Raster<uint8_t>& support;  // See RateSupport.
  const Raster<uint8_t>& occlusion;
  float scale = 1;  // As in Options: the length here of one of the result's pixels.
};

class Cues {
 public:
  Cues(const CueSources& sources, Context& context);

  int width() const { return labels_.width(); }
  int height() const { return labels_.height(); }

  // A pixel's cues, for fitting their weights.
  CueValues At(int x, int y) const;

  // The probabilities, over 255.
  Raster<uint8_t> Confidence(const CueValues& weights, Context& context) const;

  // Lowers those of two things for which scenes have too little truth for a fit to learn them:
  // voids, and strays, which are wires and the like that the partition has dropped.
  void Cap(Raster<uint8_t>& confidence, Context& context) const;

 private:
  struct Agreement;

  void AddSurroundings(const Agreement& agreement, const Looks& looks, Context& context);
  void AddValues(const CueSources& sources, Context& context);
  void AddRegions(const CueSources& sources, const Agreement& agreement, Context& context);

  template <typename Values>
  using Table = std::map<Cue, Values>;

  const Raster<int32_t>& labels_;
  const float least_stray_;  // Higher for flow, whose pixels look odd by chance more often.
  // Each cue is kept as coarsely as it allows, and so are the sums.
  Table<Raster<uint8_t>> of_pixels_;
  Table<Raster<float>> of_cells_;
  Table<Raster<float>> of_blocks_;  // A block is a cell of cells.
  Table<std::vector<float>> of_regions_;
  Raster<float> strays_;  // In cells.
};

}  // namespace facet

#endif  // FACET_CORE_MATCHING_CONFIDENCE_CUES_H_
