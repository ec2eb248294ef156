#include "facet/sequence.h"

#include <utility>

#include "core/base/status.h"
#include "core/options/validate.h"

namespace facet {

struct FlowSequence::State {
  Options options;
  Image last;
};

FlowSequence::FlowSequence(const Options& options) : state_(std::make_unique<State>(options)) {}
FlowSequence::FlowSequence(FlowSequence&&) noexcept = default;
FlowSequence& FlowSequence::operator=(FlowSequence&&) noexcept = default;
FlowSequence::~FlowSequence() = default;

absl::StatusOr<std::optional<Result>> FlowSequence::Add(Image frame, const Control& control) {
  FACET_RETURN_IF_ERROR(ValidateSequence(state_->options));
  std::optional<Result> result;
  if (!state_->last.channels.empty()) {
    FACET_ASSIGN_OR_RETURN(result, SolveFlow({state_->last, frame}, state_->options, control));
  }
  state_->last = std::move(frame);
  return result;
}

}  // namespace facet
