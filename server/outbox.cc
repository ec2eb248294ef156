#include "server/outbox.h"

#include <tuple>
#include <utility>

namespace facet {
namespace {

auto Members(const Progress& progress) {
  return std::tie(progress.stage, progress.fraction, progress.iteration, progress.energy);
}

}  // namespace

void Outbox::PostQueuePosition(int position) {
  if (has_outcome() || position >= position_) return;
  position_ = position;
  unsent_progress_.emplace().set_queue_position(position);
}

void Outbox::PostProgress(const Progress& progress) {
  if (has_outcome() || Members(progress) == Members(last_progress_)) return;
  position_ = 0;
  last_progress_ = progress;
  v1::Progress& message = unsent_progress_.emplace();
  message.set_stage(progress.stage);
  message.set_fraction(progress.fraction);
  message.set_iteration(progress.iteration);
  if (progress.energy) message.set_energy(*progress.energy);
}

void Outbox::PostOutcome(absl::Status status, std::optional<ResultSplitter> result) {
  if (!result) unsent_progress_.reset();
  outcome_ = std::move(status);
  result_ = std::move(result);
}

Outbox::Item Outbox::Take() {
  Response response;
  response.set_step(step_);
  if (unsent_progress_) {
    *response.mutable_progress() = *std::exchange(unsent_progress_, std::nullopt);
  } else if (result_ && !result_->done()) {
    *response.mutable_result() = result_->Next();
  } else {
    return outcome_ ? Item(*outcome_) : Item();
  }
  return response;
}

}  // namespace facet
