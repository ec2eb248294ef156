#include "client/cli/batch/batch_report.h"

#include <string>

#include "absl/strings/str_format.h"

namespace facet {
namespace {

// Trouble that another run may cure outranks bad input, so that a script knows to try again.
// That is the order of the exit statuses, except that those for anything else outrank both.
int Gravity(absl::StatusCode code) {
  const int status = ExitStatus(code);
  return status == 1 || status > 3 ? 4 : status;
}

}  // namespace

void BatchReport::Advance(int line, double fraction) {
  const std::scoped_lock lock(mutex_);
  running_[line] = fraction;
  Draw();
}

void BatchReport::Tell(std::string_view text) {
  const std::scoped_lock lock(mutex_);
  bar_.Clear();
  Say(text);
  Draw();
}

void BatchReport::TellError(const absl::Status& status) {
  Tell("facet: error: " + std::string(status.message()));
  const std::scoped_lock lock(mutex_);
  if (Gravity(status.code()) > Gravity(gravest_)) gravest_ = status.code();
}

absl::Status BatchReport::Close() {
  const std::scoped_lock lock(mutex_);
  bar_.Clear();
  std::string counts = absl::StrFormat("%d solved, %d already done", solved_, skipped_);
  if (failed_ > 0) absl::StrAppendFormat(&counts, ", %d failed", failed_);
  if (const size_t left = total_ - solved_ - skipped_ - failed_; left > 0) {
    absl::StrAppendFormat(&counts, ", %d left for the next run", left);
  }
  if (gravest_ != absl::StatusCode::kOk) return {gravest_, counts};
  if (!quiet_) Say(counts);
  return absl::OkStatus();
}

void BatchReport::End(int line, size_t& count) {
  const std::scoped_lock lock(mutex_);
  running_.erase(line);
  ++count;
  Draw();
}

void BatchReport::Draw() {
  const size_t ended = solved_ + skipped_ + failed_;
  auto done = static_cast<double>(ended);
  for (const auto& [line, fraction] : running_) done += fraction;
  bar_.Show({.stage = absl::StrFormat("%d of %d pairs", ended, total_),
             .fraction = done / static_cast<double>(total_)});
}

}  // namespace facet
