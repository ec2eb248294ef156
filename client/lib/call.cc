#include "client/lib/call.h"

#include <utility>

#include "absl/strings/match.h"
#include "client/lib/messages.h"
#include "core/base/status.h"
#include "proto/convert/result.h"
#include "proto/convert/status.h"
#include "server/server_options.h"

namespace facet {
namespace {

absl::Status RequestTooLarge() {
  return BadInput("REQUEST_TOO_LARGE",
                  "the request is far over the server's limit in bytes; send smaller or "
                  "compressed images");
}

absl::Status ProxyRefusal() {
  return BadInput("REQUEST_TOO_LARGE",
                  "a proxy before the server refuses messages over 4 MiB, which is gRPC's default; "
                  "raise the proxy's limit, or send smaller or compressed images");
}

}  // namespace

Call::Call(const ServerAccess& server, SharedChannel channel, Deadline deadline,
           const std::stop_token& stop)
    : channels_(*server.channels),
      channel_(std::move(channel)),
      stop_(stop),
      on_stop_(stop, [this] { context_.TryCancel(); }) {
  if (deadline) context_.set_deadline(*deadline);
  if (!server.token.empty()) context_.AddMetadata("authorization", "Bearer " + server.token);
}

absl::Status Call::Interpret(const grpc::Status& received) const {
  absl::Status status = FromGrpc(received);
  if (status.ok() || stop_.stop_requested() || !ReasonOf(status).empty()) return status;
  if (absl::IsResourceExhausted(status) && absl::StrContains(status.message(), "larger than max"))
    return absl::StrContains(status.message(), "vs. 4194304)") ? ProxyRefusal() : RequestTooLarge();
  if (absl::IsUnavailable(status)) channels_.Retire(channel_);
  // A proxy that loses its server resets the stream, and so does a server at the end of its drain.
  if (absl::IsCancelled(status) || absl::IsInternal(status) || absl::IsUnknown(status)) {
    return absl::UnavailableError("the call was cut off: " + received.error_message());
  }
  return status;
}

absl::Status CheckRequestSize(const google::protobuf::Message& request) {
  return std::cmp_greater(request.ByteSizeLong(), kLargestRequestBytes) ? RequestTooLarge()
                                                                        : absl::OkStatus();
}

absl::StatusOr<Result> ResultReader::Take() { return FromProto(std::exchange(joined_, {})); }

void ResultReader::Report(const v1::Progress& progress) {
  if (progress.fraction() < fraction_) return;
  fraction_ = progress.fraction();
  if (progress.queue_position() > 0) {
    if (control_.on_queued) control_.on_queued(progress.queue_position());
  } else if (control_.on_progress) {
    control_.on_progress(FromProto(progress));
  }
}

}  // namespace facet
