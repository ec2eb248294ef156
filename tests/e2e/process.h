// Running the built programs.

#ifndef FACET_TESTS_E2E_PROCESS_H_
#define FACET_TESTS_E2E_PROCESS_H_

#include <sys/types.h>

#include <cstdint>
#include <cstdio>
#include <ostream>
#include <string>
#include <string_view>
#include <vector>

namespace facet::test {

struct Outcome {
  int status = -1;  // The exit status; -1 after death by a signal.
  std::string out;
  std::string err;
};

inline void PrintTo(const Outcome& outcome, std::ostream* stream) {
  *stream << "status " << outcome.status;
}

struct ProcessOptions {
  std::vector<std::string> environment;  // All of it, as NAME=value.
  bool terminal = false;                 // Standard error is a terminal and not a pipe.
};

class Process {
 public:
  // The first word names a program in the build's bin folder.
  explicit Process(std::vector<std::string> words, ProcessOptions options = {});
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;
  // Kills it, if it still runs.
  ~Process();

  // Reads standard error until it holds `text`, and returns all of it so far. Throws if it ends.
  const std::string& Await(std::string_view text);
  // Reads and forgets what standard error holds by now.
  void SkipLog();
  void Signal(int signal) const;
  Outcome Wait();
  pid_t pid() const { return pid_; }

 private:
  bool ReadMore();

  pid_t pid_ = 0;
  std::FILE* out_file_ = std::tmpfile();
  int err_fd_ = -1;
  std::string err_;
};

// A number from /proc/PID/status, such as that after "VmRSS:". Memory is in KiB.
int64_t StatusOf(const Process& process, const std::string& key);

// A facet-server on a free loopback port.
struct ServerProcess : Process {
  explicit ServerProcess(std::vector<std::string> flags = {}, ProcessOptions options = {});

  std::string address;
  std::string metrics_address;  // With --metrics-listen.

 private:
  static std::string AddressAfter(const std::string& log, const std::string& words);
};

}  // namespace facet::test

#endif  // FACET_TESTS_E2E_PROCESS_H_
