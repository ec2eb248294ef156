// What a call still has to tell its client about one request.

#ifndef FACET_SERVER_OUTBOX_H_
#define FACET_SERVER_OUTBOX_H_

#include <climits>
#include <cstdint>
#include <optional>
#include <variant>

#include "absl/status/status.h"
#include "facet/solve.h"
#include "facet/v1/partition_service.pb.h"
#include "proto/convert/result.h"

namespace facet {

// Keeps only the newest progress, so a slow reader costs no memory and delays no solve. Not
// thread-safe.
class Outbox {
 public:
  // With step 0, it is on the wire also the response of the other two methods.
  using Response = v1::FlowSequenceResponse;
  // Nothing for now; progress or a part of the result; or, after all else, the outcome's status.
  using Item = std::variant<std::monostate, Response, absl::Status>;

  explicit Outbox(int64_t step = 0) : step_(step) {}

  // These ignore what is no news: a position that has not fallen, or repeated progress.
  void PostQueuePosition(int position);
  void PostProgress(const Progress& progress);

  // The outcome, after which no progress is accepted. Without a result, unsent progress is dropped.
  void PostOutcome(absl::Status status, std::optional<ResultSplitter> result = {});
  bool has_outcome() const { return outcome_.has_value(); }

  Item Take();

 private:
  int64_t step_;
  int position_ = INT_MAX;  // 0 once the solve has started.
  Progress last_progress_;
  std::optional<v1::Progress> unsent_progress_;
  std::optional<ResultSplitter> result_;
  std::optional<absl::Status> outcome_;
};

}  // namespace facet

#endif  // FACET_SERVER_OUTBOX_H_
