// A result as the bytes of a file.

#ifndef FACET_CORE_OUTPUT_ENCODERS_H_
#define FACET_CORE_OUTPUT_ENCODERS_H_

#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "core/eval/measures.h"
#include "core/output/preview.h"
#include "facet/raster.h"
#include "facet/result.h"

namespace facet {

// json.cc: numbers read back as the same doubles; one that is not finite is null.

// The text of regions.json, with one region on each line, and without the keys `left_out`.
std::string RegionsJson(const Result& result, std::set<std::string_view> left_out = {});

// Its "summary" object alone, on one line with no line end.
std::string SummaryJson(const Summary& summary);

// The problem's name, the pixel count and its customary measures, likewise on one line.
std::string MeasuresJson(Problem problem, const Measures& measures);

// ply.cc: a calibrated result in space, as points and as flat polygons.

// A binary PLY file with one vertex for each pixel of finite depth, row by row: x, y and z in
// metres, its colour in `picture`, its label, and its confidence from 0 to 1. The result needs its
// camera, depth, labels and confidence.
std::string PointCloudPly(const Result& result, const Image& picture);

// A binary PLY file of triangles that face the camera, in metres. A vertex belongs to one region,
// and has its mean colour in `picture`, its id, and those of its surface (or -1) and object (or 0).
// It holds the regions whose confidence reaches `min_confidence`, or without that a half, as far as
// their depth is known and can be told from infinity. The result needs its camera, depth and
// labels.
absl::StatusOr<std::string> MeshPly(const Result& result, const Image& picture);

// report.cc: a web page.

inline constexpr char kReportFile[] = "report.html";

// The names of the folders of a clip's step and of those around it, which lie side by side. A name
// is empty if there is no such step. They hold no "<".
struct StepFolders {
  std::string previous;
  std::string current;
  std::string next;
};

// The text of report.html, which needs no other file and no network. `picture` is the image in
// whose pixels the result is. The field must be there; any other raster that is empty, or of
// another size, gets no view. `input_names` may hold any bytes, and are shown as text.
std::string ReportHtml(const Result& result, const Image& picture,
                       const std::vector<std::string>& input_names,
                       std::optional<ColorScale> scale = std::nullopt,
                       const StepFolders& steps = {});

// The report `html` without its link to the step in the folder `next`.
std::string WithoutNextStep(const std::string& html, const std::string& next);

}  // namespace facet

#endif  // FACET_CORE_OUTPUT_ENCODERS_H_
