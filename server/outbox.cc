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
  unsent_ = Notice{.step = step_, .queue_position = position};
}

void Outbox::PostProgress(const Progress& progress) {
  if (has_outcome() || Members(progress) == Members(last_progress_)) return;
  position_ = 0;
  last_progress_ = progress;
  unsent_ = Notice{.step = step_, .progress = progress};
}

void Outbox::PostOutcome(absl::Status status, std::unique_ptr<Reply> reply) {
  if (reply == nullptr) unsent_.reset();
  outcome_ = std::move(status);
  reply_ = std::move(reply);
}

Outbox::Item Outbox::Take() {
  if (unsent_) return *std::exchange(unsent_, std::nullopt);
  if (reply_ != nullptr) {
    if (std::optional<std::string> part = reply_->Next(step_)) return *std::move(part);
    reply_.reset();
  }
  return outcome_ ? Item(*outcome_) : Item();
}

}  // namespace facet
