// One of FFmpeg's programs, running as a child. Linking its libraries instead would slow every
// start of the command.

#ifndef FACET_CLIENT_CLI_INPUT_FFMPEG_H_
#define FACET_CLIENT_CLI_INPUT_FFMPEG_H_

#include <sys/types.h>

#include <cstdio>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <stop_token>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

namespace facet {

class Ffmpeg {
 public:
  struct Ending {
    bool succeeded = false;
    std::string log;  // The start of its error messages.

    // The first message, without FFmpeg's prefix.
    std::string Cause() const;
  };

  // `program` is "ffmpeg" or "ffprobe". Once `stop` is requested, its output seems to end.
  static absl::StatusOr<std::unique_ptr<Ffmpeg>> Start(const std::string& program,
                                                       std::vector<std::string> arguments,
                                                       const std::stop_token& stop = {});

  // The form of a path that FFmpeg cannot take for an option or another protocol.
  static std::string Url(const std::filesystem::path& path) { return "file:" + path.string(); }

  // Kills it, if it still runs.
  ~Ffmpeg();

  // These three fail when it has ended. A line comes without its newline.
  std::optional<std::string> ReadLine();
  bool Read(char* bytes, size_t count);
  bool Write(std::string_view bytes);

  // The next whole line of its log, if it has written one. Finish no longer returns it.
  std::optional<std::string> TakeLogLine();

  // Ends its input, and waits for it. Call it once.
  Ending Finish();

 private:
  using File = std::unique_ptr<std::FILE, int (*)(std::FILE*)>;

  Ffmpeg() = default;

  pid_t pid_ = 0;
  // Its standard input and output. Unlike a pipe, a socket can be written without SIGPIPE, and shut
  // from another thread.
  File socket_{nullptr, std::fclose};
  File log_{nullptr, std::fclose};
  off_t log_taken_ = 0;
  std::optional<std::stop_callback<std::function<void()>>> on_stop_;
};

}  // namespace facet

#endif  // FACET_CLIENT_CLI_INPUT_FFMPEG_H_
