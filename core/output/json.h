// Results as JSON. Numbers read back as the same doubles; one that is not finite is null.

#ifndef FACET_CORE_OUTPUT_JSON_H_
#define FACET_CORE_OUTPUT_JSON_H_

#include <string>

#include "facet/result.h"

namespace facet {

// The text of regions.json, with one region on each line.
std::string RegionsJson(const Result& result);

// Its "summary" object alone, on one line with no line end.
std::string SummaryJson(const Summary& summary);

}  // namespace facet

#endif  // FACET_CORE_OUTPUT_JSON_H_
