// The job behind all four methods that solve. A pair is a clip of one step.

#ifndef FACET_SERVER_JOBS_SOLVE_JOB_H_
#define FACET_SERVER_JOBS_SOLVE_JOB_H_

#include <cstdint>
#include <memory>
#include <string_view>

#include "server/jobs/job.h"
#include "server/server_options.h"

namespace facet {

// Takes a method's name, such as "Flow", and returns null for one that does not solve. Errors count
// a sequence's frames from `first_frame`. `server` must outlive the job.
std::unique_ptr<Job> NewJob(std::string_view method, const ServerOptions& server,
                            int64_t first_frame = 0);

}  // namespace facet

#endif  // FACET_SERVER_JOBS_SOLVE_JOB_H_
