// What a call still has to tell its client.

#ifndef FACET_SERVER_OUTBOX_H_
#define FACET_SERVER_OUTBOX_H_

#include <climits>
#include <optional>
#include <variant>

#include "absl/status/statusor.h"
#include "facet/solve.h"
#include "facet/v1/partition_service.pb.h"
#include "proto/convert/result.h"

namespace facet {

// Keeps only the newest progress, so a slow reader costs no memory and delays no solve. Not
// thread-safe.
class Outbox {
 public:
  // Nothing for now; a progress event; a part of the result; or the status that ends the call.
  using Item = std::variant<std::monostate, v1::Progress, v1::Result, absl::Status>;

  // These ignore what is no news: a position that has not fallen, or repeated progress.
  void PostQueuePosition(int position);
  void PostProgress(const Progress& progress);

  // The outcome, after which no progress is accepted. A failure also drops all that is unsent.
  void PostOutcome(absl::StatusOr<ResultSplitter> outcome);
  bool has_outcome() const { return outcome_.has_value(); }

  Item Take();

 private:
  int position_ = INT_MAX;  // 0 once the solve has started.
  Progress last_progress_;
  std::optional<v1::Progress> unsent_progress_;
  std::optional<absl::StatusOr<ResultSplitter>> outcome_;
};

}  // namespace facet

#endif  // FACET_SERVER_OUTBOX_H_
