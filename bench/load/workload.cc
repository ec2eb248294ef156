#include "bench/load/workload.h"

#include <cmath>

#include "bench/support/solve.h"
#include "core/base/status.h"

namespace facet::bench {
namespace {

constexpr int kPairs = 2;

std::string ToRgb8(const Image& image) {
  std::string bytes;
  for (size_t i = 0; i < image.channels[0].size(); ++i) {
    for (const Raster<float>& channel : image.channels) {
      bytes.push_back(static_cast<char>(std::lround(255 * channel[i])));
    }
  }
  return bytes;
}

bool SameResult(const Result& a, const Result& b, const RasterChoice& sent) {
  return a.regions == b.regions && (!sent.field || a.field == b.field) &&
         (!sent.labels || a.labels == b.labels) &&
         (!sent.confidence || a.confidence == b.confidence) &&
         (!sent.occlusion || a.occlusion == b.occlusion);
}

}  // namespace

Workload::Workload(const WorkloadSpec& spec) : spec_(spec), pairs_(kPairs) {
  uint64_t seed = 0;
  for (Pair& pair : pairs_) {
    pair.scene = Render(spec.problem, DemoScene(spec.width, spec.height, ++seed));
    pair.first_rgb = ToRgb8(pair.scene.inputs.first);
    pair.second_rgb = ToRgb8(pair.scene.inputs.second);
    pair.options = OptionsFor(pair.scene, spec.preset);
    if (spec.problem == Problem::kFlow) pair.options.max_motion = pair.scene.range;
    pair.expected = Solve(pair.scene, pair.options);
  }
}

absl::Status Workload::SolveInCore(int number) const {
  const Pair& pair = pairs_[number % kPairs];
  const auto solve = spec_.problem == Problem::kFlow ? SolveFlow : SolveDisparity;
  return solve(pair.scene.inputs, pair.options, {.threads = 1}).status();
}

absl::Status Workload::SolveOnServer(const Client& client, int number) const {
  const Pair& pair = pairs_[number % kPairs];
  const auto view = [this](const std::string& rgb) {
    return ImageView{rgb, ImageView::Format::kRgb8, spec_.width, spec_.height};
  };
  const Request request = {.first = view(pair.first_rgb),
                           .second = view(pair.second_rgb),
                           .options = pair.options,
                           .rasters = spec_.rasters};
  const CallControl control = {.timeout = spec_.timeout};
  FACET_ASSIGN_OR_RETURN(const Result result, spec_.problem == Problem::kFlow
                                                  ? client.Flow(request, control)
                                                  : client.Disparity(request, control));
  if (SameResult(result, pair.expected, spec_.rasters)) return absl::OkStatus();
  return absl::DataLossError("the server's result differs from the core's");
}

}  // namespace facet::bench
