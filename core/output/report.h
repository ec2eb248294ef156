// A result as a web page.

#ifndef FACET_CORE_OUTPUT_REPORT_H_
#define FACET_CORE_OUTPUT_REPORT_H_

#include <optional>
#include <string>
#include <vector>

#include "core/output/preview.h"
#include "facet/raster.h"
#include "facet/result.h"

namespace facet {

// The text of report.html, which needs no other file and no network. `picture` is the image in
// whose pixels the result is. The field must be there; any other raster that is empty, or of
// another size, gets no view. `input_names` may hold any bytes, and are shown as text.
std::string ReportHtml(const Result& result, const Image& picture,
                       const std::vector<std::string>& input_names,
                       std::optional<ColorScale> scale = std::nullopt);

}  // namespace facet

#endif  // FACET_CORE_OUTPUT_REPORT_H_
