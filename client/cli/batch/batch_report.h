// What a batch tells its user: one progress bar, a line for each failure, and the outcome.

#ifndef FACET_CLIENT_CLI_BATCH_BATCH_REPORT_H_
#define FACET_CLIENT_CLI_BATCH_BATCH_REPORT_H_

#include <cstddef>
#include <map>
#include <mutex>
#include <string_view>

#include "absl/status/status.h"
#include "client/cli/console/terminal.h"

namespace facet {

// Thread-safe. A pair goes by its line in the list.
class BatchReport {
 public:
  BatchReport(size_t total, bool quiet) : total_(total), quiet_(quiet), bar_(!quiet) {}

  void Advance(int line, double fraction);
  void Solved(int line) { End(line, solved_); }
  void Skipped(int line) { End(line, skipped_); }
  void Failed(int line) { End(line, failed_); }

  // These print above the bar.
  void Tell(std::string_view text);
  void TellError(const absl::Status& status);

  // Ends with the counts: printed if all went well, or else returned under the gravest error's
  // code.
  absl::Status Close();

 private:
  void End(int line, size_t& count);
  void Draw();

  const size_t total_;
  const bool quiet_;
  std::mutex mutex_;  // Guards all below.
  ProgressBar bar_;
  std::map<int, double> running_;
  size_t solved_ = 0;
  size_t skipped_ = 0;
  size_t failed_ = 0;
  absl::StatusCode gravest_ = absl::StatusCode::kOk;
};

}  // namespace facet

#endif  // FACET_CLIENT_CLI_BATCH_BATCH_REPORT_H_
