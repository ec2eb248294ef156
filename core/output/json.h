// Results as JSON. Numbers read back as the same doubles; one that is not finite is null.

#ifndef FACET_CORE_OUTPUT_JSON_H_
#define FACET_CORE_OUTPUT_JSON_H_

#include <set>
#include <string>
#include <string_view>

#include "core/eval/measures.h"
#include "facet/result.h"

namespace facet {

// The text of regions.json, with one region on each line, and without the keys `left_out`.
std::string RegionsJson(const Result& result, std::set<std::string_view> left_out = {});

// Its "summary" object alone, on one line with no line end.
std::string SummaryJson(const Summary& summary);

// The problem's name, the pixel count and its customary measures, likewise on one line.
std::string MeasuresJson(Problem problem, const Measures& measures);

}  // namespace facet

#endif  // FACET_CORE_OUTPUT_JSON_H_
