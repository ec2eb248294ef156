#include "server/admission.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "absl/strings/str_format.h"
#include "core/base/status.h"

namespace facet {
namespace {

bool Take(Budget& budget, int64_t amount, Budget::Lease& lease) {
  std::optional<Budget::Lease> taken = budget.TryTake(amount);
  if (!taken) return false;
  lease = *std::move(taken);
  return true;
}

}  // namespace

absl::Status Full(std::string_view reason, const std::string& what) {
  return Error(absl::StatusCode::kResourceExhausted, reason,
               "the server " + what + "; try again later");
}

absl::Status Admission::AdmitCall(const Job& job, Ticket& ticket) {
  if (!Take(places_, 1, ticket.place))
    return Full("QUEUE_FULL",
                absl::StrFormat("is busy and its queue of %d is full", limits_.queue));
  if (job.is_sequence() && !Take(sequence_places_, 1, ticket.sequence_place)) {
    return Full("SEQUENCES_FULL",
                absl::StrFormat("has reached its limit of %d open sequences", limits_.places()));
  }
  return absl::OkStatus();
}

absl::Status Admission::AdmitRequest(const Job& job, int64_t bytes, Ticket& ticket) {
  if (bytes > limits_.largest_request()) {
    return BadInput(
        "REQUEST_TOO_LARGE",
        absl::StrFormat(
            "the request has %d bytes, over the limit of %d; send smaller images or "
            "files in place of raw pixels, or raise the server's %s",
            bytes, limits_.largest_request(),
            bytes > limits_.max_request_bytes ? "--max-request-bytes" : "--memory-limit"));
  }
  const int64_t unreserved = std::max<int64_t>(bytes - job.terms().request_room, 0);
  if (Take(request_bytes_, unreserved, ticket.request_bytes)) return absl::OkStatus();
  return Full("MEMORY_FULL", "has no memory free for the request");
}

absl::Status Admission::AdmitSequence(const JobTerms& terms, Ticket& ticket) {
  if (Take(sequence_bytes_, terms.kept_bytes, ticket.sequence_bytes)) return absl::OkStatus();
  return Full("MEMORY_FULL", "has no memory free for another sequence");
}

absl::Status Admission::CheckCanStart(int64_t peak_bytes) const {
  if (peak_bytes <= limits_.solve_bytes() - sequence_bytes_.used()) return absl::OkStatus();
  return Full("MEMORY_FULL", "has too little memory for so large a call while sequences are open");
}

}  // namespace facet
