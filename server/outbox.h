// What a call still has to tell its client about one request.

#ifndef FACET_SERVER_OUTBOX_H_
#define FACET_SERVER_OUTBOX_H_

#include <climits>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <variant>

#include "absl/status/status.h"
#include "facet/solve.h"
#include "server/job.h"

namespace facet {

// How far a request has come: its place in the queue, or else its progress.
struct Notice {
  int64_t step = 0;
  int queue_position = 0;
  Progress progress;
};

// Keeps only the newest progress, so a slow reader costs no memory and delays no solve. Not
// thread-safe.
class Outbox {
 public:
  // Nothing for now; a notice or a part of the reply; or, after all else, the outcome's status.
  using Item = std::variant<std::monostate, Notice, std::string, absl::Status>;

  explicit Outbox(int64_t step = 0) : step_(step) {}

  // These ignore what is no news: a position that has not fallen, or repeated progress.
  void PostQueuePosition(int position);
  void PostProgress(const Progress& progress);

  // The outcome, after which no progress is accepted. Without a reply, unsent progress is dropped.
  void PostOutcome(absl::Status status, std::unique_ptr<Reply> reply = nullptr);
  bool has_outcome() const { return outcome_.has_value(); }

  Item Take();

 private:
  int64_t step_;
  int position_ = INT_MAX;  // 0 once the solve has started.
  Progress last_progress_;
  std::optional<Notice> unsent_;
  std::unique_ptr<Reply> reply_;
  std::optional<absl::Status> outcome_;
};

}  // namespace facet

#endif  // FACET_SERVER_OUTBOX_H_
