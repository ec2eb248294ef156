// The work that a call asks for: each request is checked when it arrives, and decoded and solved on
// a worker.

#ifndef FACET_SERVER_JOB_H_
#define FACET_SERVER_JOB_H_

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>

#include "absl/status/statusor.h"
#include "core/io/decode.h"
#include "facet/solve.h"
#include "facet/v1/partition_service.pb.h"
#include "google/protobuf/io/zero_copy_stream.h"
#include "server/server_options.h"

namespace facet {

// What a call's first request settles.
struct JobTerms {
  Options options;
  v1::RasterChoice rasters;
  int threads = 1;
  int64_t max_pixels = 0;
  RasterSize size;         // Of one view or frame.
  int64_t peak_bytes = 0;  // What to reserve for a run.
  // For a sequence: what stays reserved between runs, and the part of that for its next request.
  int64_t kept_bytes = 0;
  int64_t request_room = 0;
};

// Accept and Run take turns, on one thread at a time, until one fails. In between, a job holds its
// request as it came and nothing decoded.
class Job {
 public:
  using Upload = google::protobuf::io::ZeroCopyInputStream;

  virtual ~Job() = default;

  // Whether more requests may follow the first.
  virtual bool is_sequence() const = 0;

  // Makes every check that needs no pixels, so that a bad request never waits in the queue.
  virtual absl::Status Accept(Upload& upload) = 0;

  // Uses the request up. A sequence's first has no result. `control` can also stop the decoding.
  virtual absl::StatusOr<std::optional<Result>> Run(const Control& control) = 0;

  // The call's status if no further request comes.
  virtual absl::Status Close() const = 0;

  const JobTerms& terms() const { return terms_; }

 protected:
  static absl::Status Parse(Upload& upload, google::protobuf::Message& request);

  // Sets the options, the rasters and the call's limits. `rasters` is null if it is unset.
  absl::Status ReadTerms(const v1::Options& options, const v1::RasterChoice* rasters,
                         const v1::CallLimits& asked, const ServerLimits& limits);

  // Fails if `needed` bytes could never be had from the `available` ones that serve `purpose`.
  absl::Status CheckMemory(int64_t needed, int64_t available, const char* purpose) const;

  // Calls `decode`, which `control` can stop midway.
  static absl::Status DecodeUnder(const Control& control,
                                  const std::function<absl::Status()>& decode);

  JobTerms terms_;
};

// Each is in the file of its name. The arguments must outlive the job.
std::unique_ptr<Job> NewLoneJob(Problem problem, const ServerLimits& limits, const Solver& solver);
std::unique_ptr<Job> NewSequenceJob(const ServerLimits& limits, const Stepper& stepper);

}  // namespace facet

#endif  // FACET_SERVER_JOB_H_
