// Holds another method's field against the images and the request. An empty field passes.

#ifndef FACET_CORE_MATCHING_INSPECT_FIELD_CHECK_H_
#define FACET_CORE_MATCHING_INSPECT_FIELD_CHECK_H_

#include <optional>
#include <vector>

#include "core/base/context.h"
#include "core/matching/image_pair.h"
#include "facet/raster.h"
#include "facet/result.h"

namespace facet {

// If matched corners contradict the field, names the likely slip and returns true.
bool CheckField(const Field& field, const Image& first, const Image& second,
                std::vector<Warning>& warnings, Context& context);

// For a method that takes the field as it is: warns if it leaves the caller's range.
void CheckFieldRange(const Field& field, GivenRange range, std::vector<Warning>& warnings,
                     Context& context);

// Some disparities mark their holes with a number, as OpenCV's do with minDisparity - 1. Returns
// one with NaN there, and nothing for one without such a marker, or for any other field.
std::optional<Field> FindMarkedHoles(const Field& field, const Image& left, const Image& right,
                                     Context& context);

}  // namespace facet

#endif  // FACET_CORE_MATCHING_INSPECT_FIELD_CHECK_H_
