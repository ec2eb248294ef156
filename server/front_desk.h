// What happens to every call before its request is read, and after it has ended.

#ifndef FACET_SERVER_FRONT_DESK_H_
#define FACET_SERVER_FRONT_DESK_H_

#include <atomic>
#include <chrono>
#include <functional>

#include "absl/status/status.h"
#include "grpcpp/server_context.h"
#include "server/access.h"
#include "server/call_record.h"

namespace facet {

class FrontDesk {
 public:
  struct Visit {
    CallRecord record;
    std::chrono::steady_clock::time_point began = std::chrono::steady_clock::now();
  };

  FrontDesk(TokenSet tokens, std::function<void(const CallRecord&)> on_call_ended);

  // Gives the call an id, which the caller gets as x-request-id. The record's status is an error if
  // the caller is to be turned away.
  Visit Greet(grpc::CallbackServerContext& context, std::string method) const;
  void SeeOff(Visit visit) const;

  // From now on, callers are told to try another replica.
  void Close() { open_ = false; }
  bool open() const { return open_; }

 private:
  const TokenSet tokens_;
  const std::function<void(const CallRecord&)> on_call_ended_;
  std::atomic<bool> open_ = true;
};

}  // namespace facet

#endif  // FACET_SERVER_FRONT_DESK_H_
