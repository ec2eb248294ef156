// What all calls share: their context, the reading of a result, and the meaning of their status.

#ifndef FACET_CLIENT_LIB_CALL_H_
#define FACET_CLIENT_LIB_CALL_H_

#include <functional>
#include <stop_token>
#include <string>

#include "absl/status/status.h"
#include "client/lib/connection.h"
#include "client/lib/retry.h"
#include "facet/client.h"
#include "facet/v1/partition_service.pb.h"
#include "grpcpp/client_context.h"

namespace facet {

// One attempt's channel and context, under the caller's deadline and stop token.
class Call {
 public:
  Call(const ServerAccess& server, SharedChannel channel, Deadline deadline,
       const std::stop_token& stop);

  const SharedChannel& channel() const { return channel_; }
  grpc::ClientContext* context() { return &context_; }

  // Makes the code say whether to try again, where gRPC's own does not. If the server was not
  // reached, the next attempt gets a new channel.
  absl::Status Interpret(const grpc::Status& received) const;

 private:
  Channels& channels_;
  SharedChannel channel_;
  grpc::ClientContext context_;
  std::stop_token stop_;
  std::stop_callback<std::function<void()>> on_stop_;
};

// Refuses what protobuf cannot send.
absl::Status CheckRequestSize(const google::protobuf::Message& request);

// Gathers one result, in as many attempts as it takes.
class ResultReader {
 public:
  explicit ResultReader(const CallControl& control) : control_(control) {}

  // Passes progress on and joins the parts, in place of any earlier attempt's. Returns true once it
  // has the last part, and false if the stream ends before.
  template <typename Response, typename Stream>
  bool Read(Stream& stream) {
    joined_.Clear();
    for (Response response; !joined_.has_summary() && stream.Read(&response);) {
      if (response.has_progress()) Report(response.progress());
      joined_.MergeFrom(response.result());
    }
    return joined_.has_summary();
  }

  absl::StatusOr<Result> Take();

 private:
  void Report(const v1::Progress& progress);

  const CallControl& control_;
  double fraction_ = 0;  // The highest so far, so that a new attempt does not set progress back.
  v1::Result joined_;
};

// Waits for the status, which comes only after all responses have been read.
template <typename Response, typename Stream>
grpc::Status Finish(Stream& stream) {
  for (Response response; stream.Read(&response);) continue;
  return stream.Finish();
}

}  // namespace facet

#endif  // FACET_CLIENT_LIB_CALL_H_
