// What a Client and its copies share, and what they send and receive.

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
#include "facet/v1/partition_service.pb.h"
#include "grpcpp/channel.h"

namespace facet {

using SharedChannel = std::shared_ptr<grpc::Channel>;

// A channel that has failed to connect fails later calls from memory, for seconds after the server
// is back, so it is replaced. Thread-safe.
class ServerAccess {
 public:
  using Dial = std::function<absl::StatusOr<SharedChannel>()>;

  ServerAccess(Dial dial, std::string bearer_token, int attempts)
      : token(std::move(bearer_token)), max_attempts(attempts), dial_(std::move(dial)) {}

  absl::StatusOr<SharedChannel> Channel() const {
    const std::lock_guard lock(mutex_);
    if (!current_) {
      FACET_ASSIGN_OR_RETURN(current_, dial_());
    }
    return current_;
  }

  // Calls that still run on it keep it.
  void Retire(const SharedChannel& channel) const {
    const std::lock_guard lock(mutex_);
    if (current_ == channel) current_.reset();
  }

  const std::string token;
  const int max_attempts;

 private:
  const Dial dial_;  // It owns an embedded server, which must outlive the channel.
  mutable std::mutex mutex_;
  mutable SharedChannel current_;
};

struct Client::Connection : ServerAccess {
  using ServerAccess::ServerAccess;
};

v1::DisparityRequest ToDisparityRequest(const Request& request, const CallControl& control);
v1::FlowRequest ToFlowRequest(const Request& request, const CallControl& control);
v1::FlowSequenceRequest ToSequenceRequest(const Frame& frame);
v1::DisparitySequenceRequest ToSequenceRequest(const StereoFrame& frame);
// What only a sequence's first request has.
v1::FlowSequenceRequest TermsOf(const SequenceRequest& request, const CallControl& control);
v1::DisparitySequenceRequest TermsOf(const DisparitySequenceRequest& request,
                                     const CallControl& control);

ServerInfo FromProto(const v1::GetServerInfoResponse& message);

}  // namespace facet

#endif  // FACET_CLIENT_LIB_CONNECTION_H_
