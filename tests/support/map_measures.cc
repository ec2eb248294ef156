#include "tests/support/map_measures.h"

#include <algorithm>
#include <array>
#include <cstddef>
#include <functional>
#include <limits>
#include <map>
#include <optional>
#include <set>

#include "core/base/status.h"
#include "core/pipeline/check_inputs.h"

namespace facet {
namespace {

constexpr double kSurestShare = 0.7;
constexpr double kBadError = 1;

double Ratio(double numerator, double denominator) {
  return denominator > 0 ? numerator / denominator : std::numeric_limits<double>::quiet_NaN();
}

absl::Status CheckSizeAgainstTruth(const char* name, const Raster<uint8_t>& map,
                                   const Field& truth) {
  return CheckSameSize("FIELD_SIZE_MISMATCH", name, SizeOf(map), "`truth`", SizeOf(truth));
}

// A number of pixels, and how many of them have some property.
struct Count {
  void Add(bool hit) {
    pixels += 1;
    hits += hit ? 1 : 0;
  }
  double rate() const { return Ratio(hits, pixels); }

  double pixels = 0;
  double hits = 0;
};

// For each label, how much of it lies in the object.
using Coverage = std::map<int32_t, Count>;

absl::StatusOr<Coverage> CoverageOf(const Raster<int32_t>& labels, const Raster<uint8_t>& object) {
  FACET_RETURN_IF_ERROR(
      CheckSameSize("FIELD_SIZE_MISMATCH", "`labels`", SizeOf(labels), "`object`", SizeOf(object)));
  Coverage coverage;
  for (size_t pixel = 0; pixel < labels.size(); ++pixel) {
    coverage[labels[pixel]].Add(object[pixel] != 0);
  }
  return coverage;
}

// Of the object and the regions whose label is `taken`.
double Iou(const Coverage& coverage, const std::function<bool(int32_t)>& taken) {
  double in_both = 0;
  double in_either = 0;
  for (const auto& [label, count] : coverage) {
    const bool chosen = label >= 0 && taken(label);
    in_both += chosen ? count.hits : 0;
    in_either += chosen ? count.pixels : count.hits;
  }
  return Ratio(in_both, in_either);
}

}  // namespace

absl::StatusOr<double> MovingObjectIou(const Raster<int32_t>& labels,
                                       const Raster<uint8_t>& object) {
  FACET_ASSIGN_OR_RETURN(const Coverage coverage, CoverageOf(labels, object));
  return Iou(coverage, [&](int32_t label) { return coverage.at(label).rate() > 0.5; });
}

absl::StatusOr<double> TrackedObjectIou(const Result& early, const Raster<uint8_t>& early_object,
                                        const Result& late, const Raster<uint8_t>& late_object) {
  FACET_ASSIGN_OR_RETURN(const Coverage before, CoverageOf(early.labels, early_object));
  FACET_ASSIGN_OR_RETURN(const Coverage after, CoverageOf(late.labels, late_object));
  std::set<std::optional<int64_t>> tracks;
  for (const auto& [label, count] : before) {
    if (label >= 0 && count.rate() > 0.5) tracks.insert(early.regions[label].track_id);
  }
  tracks.erase(std::nullopt);
  return Iou(after, [&](int32_t label) { return tracks.contains(late.regions[label].track_id); });
}

absl::StatusOr<double> ConfidenceRatio(const Field& estimate, const Field& truth,
                                       const Raster<uint8_t>& confidence) {
  FACET_RETURN_IF_ERROR(Evaluate(estimate, truth).status());
  FACET_RETURN_IF_ERROR(CheckSizeAgainstTruth("`confidence`", confidence, truth));
  std::array<Count, 256> surest_first;
  Count all;
  for (size_t pixel = 0; pixel < confidence.size(); ++pixel) {
    const FieldValue expected = FieldValue::At(truth, pixel);
    if (!expected.IsKnown()) continue;
    const bool bad = FieldValue::At(estimate, pixel).ErrorAgainst(expected) > kBadError;
    surest_first[255 - confidence[pixel]].Add(bad);
    all.Add(bad);
  }
  Count surest;
  for (const Count& bin : surest_first) {
    const double taken = std::min(bin.pixels, kSurestShare * all.pixels - surest.pixels);
    if (taken <= 0) continue;
    surest.pixels += taken;
    surest.hits += taken * bin.rate();
  }
  return Ratio(surest.rate(), all.rate());
}

absl::StatusOr<double> OcclusionF1(const Raster<uint8_t>& occlusion, const Raster<uint8_t>& visible,
                                   const Field& truth) {
  FACET_RETURN_IF_ERROR(CheckSizeAgainstTruth("`occlusion`", occlusion, truth));
  FACET_RETURN_IF_ERROR(CheckSizeAgainstTruth("`visible`", visible, truth));
  Count agreed;  // Among the pixels that either map calls occluded.
  for (size_t pixel = 0; pixel < occlusion.size(); ++pixel) {
    const bool found = occlusion[pixel] != 0;
    const bool hidden = visible[pixel] == 0;
    if ((found || hidden) && FieldValue::At(truth, pixel).IsKnown()) agreed.Add(found && hidden);
  }
  return Ratio(2 * agreed.hits, agreed.pixels + agreed.hits);
}

}  // namespace facet
