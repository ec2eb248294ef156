#include "client/cli/input/ffmpeg.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <csignal>
#include <system_error>
#include <utility>

#include "core/base/status.h"

namespace facet {
namespace {

constexpr size_t kMaxLogBytes = 64 << 10;

// Returns an errno, or 0.
int Spawn(std::vector<std::string> words, int in_and_out, int log, pid_t& pid) {
  std::vector<char*> argv(words.size() + 1);
  for (size_t i = 0; i < words.size(); ++i) argv[i] = words[i].data();

  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, in_and_out, STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&actions, in_and_out, STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&actions, log, STDERR_FILENO);
  // In a group of its own, Ctrl-C does not reach it and cut a video short. If this process is
  // killed, the child ends at the closed socket.
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);
  const int error = posix_spawnp(&pid, argv[0], &actions, &attributes, argv.data(), environ);
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&actions);
  return error;
}

// It leaves alone the file's position, at which the child writes.
std::string ReadAt(int file, off_t offset, size_t count) {
  std::string bytes(count, '\0');
  bytes.resize(std::max<ssize_t>(pread(file, bytes.data(), count, offset), 0));
  return bytes;
}

absl::Status CannotStart(const std::string& program, int error) {
  return Error(
      absl::StatusCode::kFailedPrecondition, "FFMPEG_UNAVAILABLE",
      "video needs FFmpeg, but its program " + program +
          (error == ENOENT ? " is not on PATH; install it, as with 'apt-get install ffmpeg'"
                           : " cannot start: " + std::generic_category().message(error)));
}

}  // namespace

std::string Ffmpeg::Ending::Cause() const {
  std::string line = log.substr(0, log.find('\n'));
  for (const std::string_view prefix_end : {"] ", ": "}) {
    if (!line.starts_with('[') && !line.starts_with("file:")) break;
    const size_t at = line.rfind(prefix_end);
    if (at != std::string::npos) line.erase(0, at + prefix_end.size());
  }
  return line.empty() ? "it ended without a message" : line;
}

absl::StatusOr<std::unique_ptr<Ffmpeg>> Ffmpeg::Start(const std::string& program,
                                                      std::vector<std::string> arguments,
                                                      const std::stop_token& stop) {
  std::unique_ptr<Ffmpeg> child(new Ffmpeg);
  child->log_.reset(fdopen(memfd_create("log", MFD_CLOEXEC), "r"));
  int ends[2];
  if (!child->log_ || socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0)
    return CannotStart(program, errno);
  child->socket_.reset(fdopen(ends[0], "r"));
  arguments.insert(arguments.begin(), {program, "-loglevel", "error"});
  const int error = Spawn(std::move(arguments), ends[1], fileno(child->log_.get()), child->pid_);
  close(ends[1]);
  if (error != 0) return CannotStart(program, error);
  child->on_stop_.emplace(stop, [socket = ends[0]] { shutdown(socket, SHUT_RDWR); });
  return child;
}

Ffmpeg::~Ffmpeg() {
  if (pid_ == 0) return;
  kill(pid_, SIGKILL);
  waitpid(pid_, nullptr, 0);
}

std::optional<std::string> Ffmpeg::ReadLine() {
  std::string line;
  for (char next = 0; Read(&next, 1); line += next) {
    if (next == '\n') return line;
  }
  return std::nullopt;
}

bool Ffmpeg::Read(char* bytes, size_t count) {
  return std::fread(bytes, 1, count, socket_.get()) == count;
}

bool Ffmpeg::Write(std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t sent = send(fileno(socket_.get()), bytes.data(), bytes.size(), MSG_NOSIGNAL);
    if (sent < 0) return false;
    bytes.remove_prefix(sent);
  }
  return true;
}

std::optional<std::string> Ffmpeg::TakeLogLine() {
  constexpr size_t kChunk = 512;
  const int log = fileno(log_.get());
  std::string line;
  for (size_t end = std::string::npos; end == std::string::npos;) {
    const std::string more = ReadAt(log, log_taken_ + std::ssize(line), kChunk);
    if (more.empty()) return std::nullopt;
    end = more.find('\n');
    line.append(more, 0, end);
  }
  log_taken_ += std::ssize(line) + 1;
  // The log is in memory, which must not grow with the clip.
  fallocate(log, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, 0, log_taken_);
  return line;
}

Ffmpeg::Ending Ffmpeg::Finish() {
  shutdown(fileno(socket_.get()), SHUT_RDWR);
  int status = 0;
  waitpid(std::exchange(pid_, 0), &status, 0);
  std::string log = ReadAt(fileno(log_.get()), log_taken_, kMaxLogBytes);
  return {.succeeded = status == 0, .log = std::move(log)};
}

}  // namespace facet
