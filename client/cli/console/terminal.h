// What the command shows on standard error, and the status that it ends with.

#ifndef FACET_CLIENT_CLI_CONSOLE_TERMINAL_H_
#define FACET_CLIENT_CLI_CONSOLE_TERMINAL_H_

#include <string>
#include <string_view>

#include "absl/status/status.h"
#include "facet/solve.h"

namespace facet {

int ExitStatus(absl::StatusCode code);

// Writes control characters and bytes that are not UTF-8 as \xNN, so that neither a file's name nor
// a server can steer the terminal.
std::string Printable(std::string_view text);

// Prints the text, made printable, as one line.
void Say(std::string_view text);

// One line that redraws itself, and is gone when the object is. It shows only on a terminal.
class ProgressBar {
 public:
  explicit ProgressBar(bool wanted);
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;
  ~ProgressBar();

  void ShowQueued(int position);
  void Show(const Progress& progress);
  // Frees the line for other text, until the next Show.
  void Clear() { Draw(""); }

 private:
  void Draw(std::string_view text);

  const bool visible_;
  std::string line_;
};

}  // namespace facet

#endif  // FACET_CLIENT_CLI_CONSOLE_TERMINAL_H_
