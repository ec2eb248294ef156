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

void Outbox::PostOutcome(absl::StatusOr<ResultSplitter> outcome) {
  if (!outcome.ok()) unsent_progress_.reset();
  outcome_ = std::move(outcome);
}

Outbox::Item Outbox::Take() {
  if (unsent_progress_) return *std::exchange(unsent_progress_, std::nullopt);
  if (!outcome_) return {};
  absl::StatusOr<ResultSplitter>& parts = *outcome_;
  if (parts.ok() && !parts->done()) return parts->Next();
  return parts.status();
}

}  // namespace facet
