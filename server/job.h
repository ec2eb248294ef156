// The work that a request asks for: checked when it arrives, decoded and solved on a worker.

#ifndef FACET_SERVER_JOB_H_
#define FACET_SERVER_JOB_H_

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <variant>

#include "absl/status/statusor.h"
#include "core/io/decode.h"
#include "core/io/raw_pixels.h"
#include "core/io/scaled_field.h"
#include "facet/solve.h"
#include "facet/v1/partition_service.pb.h"
#include "server/server_options.h"

namespace facet {

struct JobImage {
  std::string subject;                              // How errors name it, such as `left`.
  std::variant<std::string_view, RawPixels> bytes;  // An encoded file, or raw pixels.
  RasterSize size;
};

// Points into its request, so that a queued call holds nothing but its upload.
struct Job {
  Problem problem = Problem::kDisparity;
  Options options;
  JobImage first;
  std::optional<JobImage> second;  // Without it, the first holds both views side by side.
  RasterSize size;                 // Of one view.
  std::optional<JobImage> mask;
  std::optional<std::string_view> initial;
  FieldScale initial_scale = {"`initial_scale`"};
  std::optional<Calibration> calibration;
  v1::RasterChoice rasters;
  int threads = 1;
  int64_t max_pixels = 0;
  int64_t peak_bytes = 0;  // What to reserve before it runs.
};

absl::Status CheckRequestBytes(int64_t bytes, const ServerLimits& limits);

// Makes every check that needs no pixels, so that a bad request never takes a place in the queue.
absl::StatusOr<Job> ParseJob(const v1::DisparityRequest& request, const ServerLimits& limits);
absl::StatusOr<Job> ParseJob(const v1::FlowRequest& request, const ServerLimits& limits);

// `on_progress` is as in Control. It can also stop the decoding.
absl::StatusOr<Result> RunJob(const Job& job, const Solver& solver,
                              const std::function<bool(const Progress&)>& on_progress);

}  // namespace facet

#endif  // FACET_SERVER_JOB_H_
