#include "bench/workload.h"

#include <cmath>
#include <stdexcept>
#include <utility>

#include "core/base/status.h"
#include "core/eval/synthetic/scene.h"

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
  const bool flow = spec.problem == Problem::kFlow;
  uint64_t seed = 0;
  for (Pair& pair : pairs_) {
    const Scene scene = DemoScene(spec.width, spec.height, ++seed);
    RenderedPair rendered = flow ? RenderFlow(scene) : RenderStereo(scene);
    pair.first_rgb = ToRgb8(rendered.first);
    pair.second_rgb = ToRgb8(rendered.second);
    pair.inputs = {std::move(rendered.first), std::move(rendered.second)};
    pair.options.preset = spec.preset;
    if (flow) {
      pair.options.max_motion = RangeOf(scene).max_motion;
    } else {
      pair.options.max_disparity = RangeOf(scene).max_disparity;
    }
    absl::StatusOr<Result> result = Solve(pair, /*threads=*/0);
    if (!result.ok()) throw std::runtime_error(std::string(result.status().message()));
    pair.expected = *std::move(result);
  }
}

absl::Status Workload::SolveInCore(int number) const {
  return Solve(pairs_[number % kPairs], /*threads=*/1).status();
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

absl::StatusOr<Result> Workload::Solve(const Pair& pair, int threads) const {
  const auto solve = spec_.problem == Problem::kFlow ? SolveFlow : SolveDisparity;
  return solve(pair.inputs, pair.options, {.threads = threads});
}

}  // namespace facet::bench
