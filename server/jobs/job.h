// The work that a call asks for: each request is checked when it arrives, and decoded and solved on
// a worker. This is all that a call knows of it, whatever its kind.

#ifndef FACET_SERVER_JOBS_JOB_H_
#define FACET_SERVER_JOBS_JOB_H_

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/io/decode.h"
#include "facet/solve.h"

namespace google::protobuf {
class Message;
}  // namespace google::protobuf

namespace facet {

// One request, as it arrived.
class Upload {
 public:
  virtual ~Upload() = default;

  virtual int64_t bytes() const = 0;
  virtual bool ParseInto(google::protobuf::Message& request) = 0;
};

// The answer to one request, on its way out. Each call returns the next response as it goes on the
// wire, and nothing after the last.
using Reply = std::function<std::optional<std::string>(int64_t step)>;

struct JobOutput {
  Reply reply;        // Empty if the request has no answer.
  int64_t bytes = 0;  // What the reply holds until it has left.
  double solve_ms = 0;
  std::vector<StageTime> stages;
};

// What the requests so far have settled.
struct JobTerms {
  bool is_sequence = false;  // Whether more requests may follow the first.
  Options options;
  std::string preset;
  int threads = 1;
  int64_t max_pixels = 0;
  RasterSize size;         // Of one view or frame.
  int64_t peak_bytes = 0;  // What to reserve for a run.
  // For a sequence: what stays reserved between runs, and the part of that for its next request.
  int64_t kept_bytes = 0;
  int64_t request_room = 0;
  bool answered = true;  // Whether the latest request gets progress and a reply.
};

// Accept and Run take turns, on one thread at a time, until one fails. In between, a job holds its
// request as it came and nothing decoded.
class Job {
 public:
  virtual ~Job() = default;

  // Makes every check that needs no pixels, so that a bad request never waits in the queue.
  virtual absl::Status Accept(Upload& upload) = 0;

  // Uses the request up. `control` can also stop the decoding.
  virtual absl::StatusOr<JobOutput> Run(const Control& control) = 0;

  // The call's status if no further request comes.
  virtual absl::Status Close() const = 0;

  const JobTerms& terms() const { return terms_; }

 protected:
  JobTerms terms_;
};

}  // namespace facet

#endif  // FACET_SERVER_JOBS_JOB_H_
