#include "bench/load/local_server.h"

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <ctime>
#include <stdexcept>
#include <system_error>

namespace facet::bench {
namespace {

// Empty at the end of the stream.
std::string ReadSome(int fd) {
  char buffer[4096];
  const ssize_t count = read(fd, buffer, sizeof(buffer));
  return {buffer, count > 0 ? static_cast<size_t>(count) : 0};
}

// Empty until the log holds the whole of it.
std::string FindAddress(const std::string& log) {
  constexpr std::string_view kHost = "127.0.0.1:";
  const size_t begin = log.find(kHost, log.find("listening"));
  if (begin == std::string::npos) return "";
  const size_t end = log.find_first_not_of("0123456789", begin + kHost.size());
  return end == std::string::npos ? "" : log.substr(begin, end - begin);
}

}  // namespace

LocalServer::LocalServer() {
  int ends[2];
  if (pipe2(ends, O_CLOEXEC) != 0) throw std::system_error(errno, std::generic_category(), "pipe");
  pid_ = fork();
  if (pid_ < 0) throw std::system_error(errno, std::generic_category(), "fork");
  if (pid_ == 0) {
    // It must not outlive a generator that is killed.
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    dup2(ends[1], STDERR_FILENO);
    execl(FACET_SERVER_PATH, "facet-server", "--listen", "127.0.0.1:0", nullptr);
    _exit(1);
  }
  close(ends[1]);

  for (std::string log; address_.empty(); address_ = FindAddress(log)) {
    const std::string more = ReadSome(ends[0]);
    if (more.empty()) {
      close(ends[0]);
      Stop();
      throw std::runtime_error(FACET_SERVER_PATH " did not start\n" + log);
    }
    log += more;
  }
  // A full pipe would stall the server.
  log_drain_ = std::jthread([fd = ends[0]] {
    while (!ReadSome(fd).empty()) {
    }
    close(fd);
  });
}

LocalServer::~LocalServer() { Stop(); }

double LocalServer::CpuSeconds() const {
  clockid_t clock = 0;
  timespec time = {};
  if (clock_getcpuclockid(pid_, &clock) != 0 || clock_gettime(clock, &time) != 0) {
    throw std::runtime_error("the server has ended");
  }
  return static_cast<double>(time.tv_sec) + 1e-9 * static_cast<double>(time.tv_nsec);
}

void LocalServer::Stop() const {
  kill(pid_, SIGKILL);
  waitpid(pid_, nullptr, 0);
}

}  // namespace facet::bench
