#include "bench/suites.h"

#include <algorithm>
#include <stdexcept>

#include "absl/strings/str_format.h"
#include "bench/dataset.h"

namespace facet::bench {

double Suite::Error(const Field& estimate, const Field& truth) const {
  return OrThrow(Evaluate(estimate, truth)).*measure;
}

std::string Suite::Format(double error) const {
  return absl::StrFormat("%.*f", measure == &Measures::mean_error ? 3 : 2, error);
}

const std::vector<Suite>& Suites() {
  constexpr char kBad[] = "% over 1 px";
  constexpr char kOutliers[] = "% over 3 px and 5%";
  constexpr char kEndpoint[] = "endpoint error, px";
  static const std::vector<Suite> suites = {
      {"stereo-middlebury",
       Problem::kDisparity,
       &Measures::bad_1_percent,
       kBad,
       {"stereo/adirondack", "stereo/art", "stereo/baby2", "stereo/books", "stereo/bowling2",
        "stereo/cones", "stereo/dolls", "stereo/lampshade1", "stereo/motorcycle", "stereo/piano",
        "stereo/pipes", "stereo/playtable", "stereo/reindeer", "stereo/sawtooth", "stereo/teddy",
        "stereo/tsukuba", "stereo/venus"}},
      {"stereo-lighting",
       Problem::kDisparity,
       &Measures::bad_1_percent,
       kBad,
       {"stereo/motorcyclee", "stereo/pianol"}},
      {"stereo-kitti",
       Problem::kDisparity,
       &Measures::outlier_percent,
       kOutliers,
       {"stereo/kitti15-000002", "stereo/kitti15-000006", "stereo/kitti15-000020"}},
      {"flow-middlebury",
       Problem::kFlow,
       &Measures::mean_error,
       kEndpoint,
       {"flow/grove2", "flow/hydrangea", "flow/rubberwhale", "flow/urban2", "flow/venus"}},
      {"flow-sintel",
       Problem::kFlow,
       &Measures::mean_error,
       kEndpoint,
       {"flow/sintel-alley1-0002", "flow/sintel-bandage1-0035", "flow/sintel-cave2-0002",
        "flow/sintel-market5-0002"}},
      {"flow-kitti",
       Problem::kFlow,
       &Measures::outlier_percent,
       kOutliers,
       {"flow/kitti12-000045", "flow/kitti15-000000"}},
  };
  return suites;
}

const Suite& SuiteNamed(const std::string& name) {
  const auto found = std::ranges::find(Suites(), name, &Suite::name);
  if (found == Suites().end()) throw std::invalid_argument("there is no suite " + name);
  return *found;
}

}  // namespace facet::bench
