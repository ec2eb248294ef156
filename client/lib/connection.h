// What a Client and its copies share.

#ifndef FACET_CLIENT_LIB_CONNECTION_H_
#define FACET_CLIENT_LIB_CONNECTION_H_

#include <functional>
#include <memory>
#include <mutex>
#include <string>
#include <utility>

#include "absl/status/statusor.h"
#include "core/base/status.h"
#include "facet/client.h"
#include "grpcpp/channel.h"

namespace facet {

using SharedChannel = std::shared_ptr<grpc::Channel>;

// The channel that calls use. One that has failed to connect fails later calls from memory, for
// seconds after the server is back, so it is replaced. Thread-safe.
class Channels {
 public:
  using Dial = std::function<absl::StatusOr<SharedChannel>()>;

  explicit Channels(Dial dial) : dial_(std::move(dial)) {}

  absl::StatusOr<SharedChannel> Current() {
    const std::lock_guard lock(mutex_);
    if (!current_) {
      FACET_ASSIGN_OR_RETURN(current_, dial_());
    }
    return current_;
  }

  // Calls that still run on it keep it.
  void Retire(const SharedChannel& channel) {
    const std::lock_guard lock(mutex_);
    if (current_ == channel) current_.reset();
  }

 private:
  const Dial dial_;  // It owns an embedded server, which must outlive the channel.
  std::mutex mutex_;
  SharedChannel current_;
};

struct ServerAccess {
  std::unique_ptr<Channels> channels;
  std::string token;
  int max_attempts = 1;
};

struct Client::Connection : ServerAccess {};

}  // namespace facet

#endif  // FACET_CLIENT_LIB_CONNECTION_H_
