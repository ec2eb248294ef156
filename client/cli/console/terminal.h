// What the command shows on standard error, in the words that the user typed, and the status that
// it ends with.

#ifndef FACET_CLIENT_CLI_CONSOLE_TERMINAL_H_
#define FACET_CLIENT_CLI_CONSOLE_TERMINAL_H_

#include <functional>
#include <map>
#include <mutex>
#include <string>
#include <string_view>

#include "absl/status/status.h"
#include "facet/options.h"
#include "facet/solve.h"

namespace facet {

inline constexpr int kExitInterrupted = 130;

int ExitStatus(absl::StatusCode code);

// Writes control characters and bytes that are not UTF-8 as \xNN, so that neither a file's name nor
// a server can steer the terminal.
std::string Printable(std::string_view text);

// Prints the text, made printable, as one line.
void Say(std::string_view text);

// Such as "no tracks", "1 track" and "2 tracks".
std::string Counted(size_t count, std::string_view noun);

// Takes a warning that ends in its [CODE].
using WarningSink = std::function<void(const std::string&)>;

// One line that redraws itself, and is gone when the object is. It shows only on a terminal.
// Thread-safe.
class ProgressBar {
 public:
  explicit ProgressBar(bool wanted);
  ~ProgressBar() { Clear(); }

  void ShowQueued(int position);
  void Show(const Progress& progress);
  // Frees the line for other text, until the next Show.
  void Clear() { Draw(""); }
  // These print a line above the bar: "facet: KIND: TEXT", or the text on standard output.
  void Tell(std::string_view kind, std::string_view text);
  void Print(std::string_view text);

 private:
  void Draw(std::string_view text);
  void Above(const std::function<void()>& print);

  const bool visible_;
  std::mutex mutex_;
  std::string line_;
};

// From a name in the API to its flag, or to the path of its file.
using UserTerms = std::map<std::string, std::string, std::less<>>;

// "--max-disparity" for "max_disparity".
std::string FlagName(std::string api_name);

// The flag of every option and limit. A switch that is off shows as --no-NAME.
UserTerms FlagTerms(const Options& options);

// Replaces each backticked name that `terms` has.
std::string InUserTerms(std::string_view message, const UserTerms& terms);
absl::Status InUserTerms(const absl::Status& status, const UserTerms& terms);

}  // namespace facet

#endif  // FACET_CLIENT_CLI_CONSOLE_TERMINAL_H_
