#include "tests/e2e/process.h"

#include <fcntl.h>
#include <poll.h>
#include <pty.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <chrono>
#include <csignal>
#include <fstream>
#include <stdexcept>
#include <utility>

#include "tests/support/sanitizer.h"

namespace facet::test {
namespace {

// A program may be silent for a whole solve. This is just short of a test's own limit.
const std::chrono::minutes kProgramPatience(UnderSanitizer() ? 55 : 4);

std::vector<char*> Pointers(std::vector<std::string>& words) {
  std::vector<char*> pointers(words.size() + 1);
  for (size_t i = 0; i < words.size(); ++i) pointers[i] = words[i].data();
  return pointers;
}

std::vector<std::string> ServerWords(std::vector<std::string> flags) {
  flags.insert(flags.begin(), {"facet-server", "--listen", "127.0.0.1:0"});
  return flags;
}

}  // namespace

Process::Process(std::vector<std::string> words, ProcessOptions options) {
  int ends[2];
  const int failed = options.terminal ? openpty(&ends[0], &ends[1], nullptr, nullptr, nullptr)
                                      : pipe2(ends, O_CLOEXEC);
  if (failed != 0 || out_file_ == nullptr) throw std::runtime_error("cannot capture output");
  err_fd_ = ends[0];

  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, fileno(out_file_), STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&actions, ends[1], STDERR_FILENO);
  const std::string path = FACET_BIN_DIR "/" + words[0];
  const int error = posix_spawn(&pid_, path.c_str(), &actions, nullptr, Pointers(words).data(),
                                Pointers(options.environment).data());
  posix_spawn_file_actions_destroy(&actions);
  close(ends[1]);
  if (error != 0) throw std::runtime_error("cannot start " + path);
}

Process::~Process() {
  if (pid_ != 0) {
    Signal(SIGKILL);
    waitpid(pid_, nullptr, 0);
  }
  close(err_fd_);
  std::fclose(out_file_);
}

const std::string& Process::Await(std::string_view text) {
  while (err_.find(text) == std::string::npos) {
    if (!ReadMore()) throw std::runtime_error("the program ended early: " + err_);
  }
  return err_;
}

void Process::SkipLog() {
  pollfd log = {.fd = err_fd_, .events = POLLIN};
  while (poll(&log, 1, 0) > 0 && ReadMore()) err_.clear();
}

void Process::Signal(int signal) const {
  if (pid_ != 0) kill(pid_, signal);
}

Outcome Process::Wait() {
  while (ReadMore()) {
  }
  int status = 0;
  waitpid(std::exchange(pid_, 0), &status, 0);
  std::string out(lseek(fileno(out_file_), 0, SEEK_END), '\0');
  out.resize(pread(fileno(out_file_), out.data(), out.size(), 0));
  return {WIFEXITED(status) ? WEXITSTATUS(status) : -1, out, err_};
}

bool Process::ReadMore() {
  pollfd log = {.fd = err_fd_, .events = POLLIN};
  if (poll(&log, 1, std::chrono::milliseconds(kProgramPatience).count()) == 0)
    throw std::runtime_error("the program hangs: " + err_);
  char buffer[4096];
  const ssize_t count = read(err_fd_, buffer, sizeof(buffer));
  if (count > 0) err_.append(buffer, count);
  return count > 0;
}

std::string ServerProcess::AddressAfter(const std::string& log, const std::string& words) {
  const size_t found = log.find(words);
  if (found == std::string::npos) return {};
  const size_t start = found + words.size();
  return log.substr(start, log.find('"', start) - start);
}

int64_t StatusOf(const Process& process, const std::string& key) {
  std::ifstream status("/proc/" + std::to_string(process.pid()) + "/status");
  for (std::string word; status >> word && word != key;) continue;
  int64_t value = 0;
  if (!(status >> value)) throw std::runtime_error("no " + key + " in the process's status");
  return value;
}

ServerProcess::ServerProcess(std::vector<std::string> flags, ProcessOptions options)
    : Process(ServerWords(std::move(flags)), std::move(options)) {
  address = AddressAfter(Await("listening on "), "listening on ");
  metrics_address = AddressAfter(Await("listening on "), "metrics at ");
}

}  // namespace facet::test
