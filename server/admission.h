// Whether there is room for a call, and what it holds while it is in.

#ifndef FACET_SERVER_ADMISSION_H_
#define FACET_SERVER_ADMISSION_H_

#include <cstdint>
#include <string>
#include <string_view>

#include "absl/status/status.h"
#include "server/budget.h"
#include "server/job.h"
#include "server/server_options.h"

namespace facet {

// RESOURCE_EXHAUSTED. `what` goes on from "the server".
absl::Status Full(std::string_view reason, const std::string& what);

// Thread-safe. Nothing here waits: what is not there is refused. A sequence cannot be tried again
// midway, so it takes all that its steps need at the start.
class Admission {
 public:
  // What a call holds. All of it goes back with the ticket.
  struct Ticket {
    Budget::Lease place;           // Until its first request has run.
    Budget::Lease request_bytes;   // From a request's arrival until it has run.
    Budget::Lease sequence_place;  // These two last as long as a sequence.
    Budget::Lease sequence_bytes;
  };

  explicit Admission(const ServerLimits& limits) : limits_(limits) {}

  // These follow a call's way in: before its first request is read; when a request of `bytes` has
  // arrived; and when a sequence has accepted its first.
  absl::Status AdmitCall(const Job& job, Ticket& ticket);
  absl::Status AdmitRequest(const Job& job, int64_t bytes, Ticket& ticket);
  absl::Status AdmitSequence(const JobTerms& terms, Ticket& ticket);

  // Fails if a run could start only after a sequence has ended. It must not wait for that, since
  // the sequence's steps would queue behind it.
  absl::Status CheckCanStart(int64_t peak_bytes) const;

  int open_sequences() const { return static_cast<int>(sequence_places_.used()); }
  int64_t request_bytes() const { return request_bytes_.used(); }

 private:
  const ServerLimits limits_;
  Budget places_{limits_.places()};
  Budget request_bytes_{limits_.request_bytes()};
  Budget sequence_places_{limits_.places()};
  // Only caps what sequences keep. The memory itself comes from the scheduler.
  Budget sequence_bytes_{limits_.sequence_bytes()};
};

}  // namespace facet

#endif  // FACET_SERVER_ADMISSION_H_
