// The jobs of the service, and what they share.

#ifndef FACET_SERVER_SOLVE_JOB_H_
#define FACET_SERVER_SOLVE_JOB_H_

#include <cstdint>
#include <functional>
#include <memory>

#include "absl/status/status.h"
#include "facet/v1/partition_service.pb.h"
#include "server/job.h"
#include "server/server_options.h"

namespace facet {

class SolveJob : public Job {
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

  // Answers with the rasters that the call has chosen.
  JobOutput OutputOf(Result result) const;

 private:
  v1::RasterChoice rasters_;
};

// These are in lone_job.cc and sequence_job.cc. The arguments must outlive the job.
std::unique_ptr<Job> NewLoneJob(Problem problem, const ServerLimits& limits, const Solver& solver);
std::unique_ptr<Job> NewFlowSequenceJob(const ServerLimits& limits, const Stepper& stepper);
std::unique_ptr<Job> NewDisparitySequenceJob(const ServerLimits& limits);

}  // namespace facet

#endif  // FACET_SERVER_SOLVE_JOB_H_
