#include "client/cli/console/terminal.h"

#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdlib>
#include <iostream>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"
#include "core/base/status.h"
#include "core/pipeline/option_table.h"

namespace facet {
namespace {

constexpr int kBarCells = 30;

// The bytes in the character that starts `text`, or 0 if it is a control character or not UTF-8.
size_t PrintableLength(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text[0]);
  const size_t length = std::countl_one(lead);
  if (length == 0) return lead >= ' ' && lead != 0x7F ? 1 : 0;
  if (length == 1 || length > 4 || length > text.size()) return 0;
  char32_t code = lead & (0x7F >> length);
  for (const unsigned char next : text.substr(1, length - 1)) {
    if (std::countl_one(next) != 1) return 0;
    code = code << 6 | (next & 0x3F);
  }
  // By length. Below these lie overlong forms and, for two bytes, the C1 controls.
  constexpr char32_t kLowest[] = {0, 0, 0xA0, 0x800, 0x10000};
  return code >= kLowest[length] ? length : 0;
}

bool CanRedraw() {
  const char* term = std::getenv("TERM");
  return isatty(STDERR_FILENO) != 0 && (term == nullptr || std::string_view(term) != "dumb");
}

size_t Columns() {
  winsize size = {};
  return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

}  // namespace

std::string Printable(std::string_view text) {
  std::string printable;
  while (!text.empty()) {
    const size_t length = PrintableLength(text);
    if (length > 0) {
      printable += text.substr(0, length);
    } else {
      absl::StrAppendFormat(&printable, "\\x%02x", static_cast<unsigned char>(text[0]));
    }
    text.remove_prefix(std::max<size_t>(length, 1));
  }
  return printable;
}

void Say(std::string_view text) { std::cerr << Printable(text) + "\n"; }

std::string Counted(size_t count, std::string_view noun) {
  return absl::StrFormat("%s %s%s", count == 0 ? "no" : absl::StrCat(count), noun,
                         count == 1 ? "" : "s");
}

ProgressBar::ProgressBar(bool wanted) : visible_(wanted && CanRedraw()) {}

void ProgressBar::ShowQueued(int position) {
  Draw(absl::StrFormat("waiting for the server: number %d in its queue", position));
}

void ProgressBar::Show(const Progress& progress) {
  // Unlike std::clamp, this also bounds NaN.
  const double fraction = std::fmin(std::fmax(progress.fraction, 0), 1);
  std::string bar(std::lround(fraction * kBarCells), '#');
  bar.resize(kBarCells, '.');
  std::string text = absl::StrFormat("[%s] %3.0f%% %s", bar, 100 * fraction, progress.stage);
  if (progress.iteration > 0) absl::StrAppendFormat(&text, ", step %d", progress.iteration);
  if (progress.energy) absl::StrAppendFormat(&text, ", energy %.6g", *progress.energy);
  Draw(text);
}

void ProgressBar::Draw(std::string_view text) {
  if (!visible_) return;
  // A line that wraps cannot be redrawn.
  std::string line = Printable(text).substr(0, Columns() - 1);
  const std::scoped_lock lock(mutex_);
  if (line == line_) return;
  line_ = std::move(line);
  std::cerr << "\r" + line_ + "\x1b[K";
}

void ProgressBar::Tell(std::string_view kind, std::string_view text) {
  Above([&] { Say(absl::StrFormat("facet: %s: %s", kind, text)); });
}

void ProgressBar::Print(std::string_view text) {
  Above([&] { std::cout << text << '\n' << std::flush; });
}

void ProgressBar::Above(const std::function<void()>& print) {
  const std::scoped_lock lock(mutex_);
  if (!line_.empty()) std::cerr << "\r\x1b[K";
  print();
  std::cerr << line_;
}

int ExitStatus(absl::StatusCode code) {
  using enum absl::StatusCode;
  if (code == kOk) return 0;
  if (code == kInvalidArgument) return 2;
  if (code == kUnavailable || code == kResourceExhausted || code == kDeadlineExceeded) return 3;
  return code == kCancelled ? kExitInterrupted : 1;
}

std::string FlagName(std::string api_name) {
  std::ranges::replace(api_name, '_', '-');
  return "--" + api_name;
}

UserTerms FlagTerms(const Options& options) {
  UserTerms terms;
  for (const char* limit : {"threads", "max_pixels"}) terms[limit] = FlagName(limit);
  for (const OptionSpec& spec : OptionTable()) {
    const bool off = spec.get(options) == OptionValue(false);
    terms[spec.name] = FlagName(off ? "no_" + spec.name : spec.name);
  }
  return terms;
}

std::string InUserTerms(std::string_view message, const UserTerms& terms) {
  std::vector<std::pair<std::string, std::string>> replacements;
  for (const auto& [name, term] : terms) replacements.emplace_back("`" + name + "`", term);
  // One pass, so backticks in a path stay as they are.
  return absl::StrReplaceAll(std::string(message), replacements);
}

absl::Status InUserTerms(const absl::Status& status, const UserTerms& terms) {
  if (status.ok()) return status;
  return Error(status.code(), ReasonOf(status), InUserTerms(std::string(status.message()), terms));
}

}  // namespace facet
