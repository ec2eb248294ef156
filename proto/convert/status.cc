#include "proto/convert/status.h"

#include <string>

#include "core/base/status.h"
#include "google/protobuf/util/time_util.h"
#include "google/rpc/error_details.pb.h"
#include "google/rpc/status.pb.h"
#include "proto/convert/retry_delay.h"

namespace facet {

using google::protobuf::util::TimeUtil;

grpc::Status ToGrpc(const absl::Status& status) {
  if (status.ok()) return grpc::Status::OK;
  google::rpc::Status details;
  details.set_code(status.raw_code());
  details.set_message(std::string(status.message()));
  google::rpc::ErrorInfo info;
  info.set_domain("facet");
  info.set_reason(ReasonOf(status));
  if (!info.reason().empty()) details.add_details()->PackFrom(info);
  if (const std::chrono::milliseconds delay = RetryDelayOf(status); delay.count() > 0) {
    google::rpc::RetryInfo retry;
    *retry.mutable_retry_delay() = TimeUtil::MillisecondsToDuration(delay.count());
    details.add_details()->PackFrom(retry);
  }
  return {static_cast<grpc::StatusCode>(status.code()), details.message(),
          details.SerializeAsString()};
}

absl::Status FromGrpc(const grpc::Status& status) {
  if (status.ok()) return absl::OkStatus();
  google::rpc::Status details;
  google::rpc::ErrorInfo info;
  google::rpc::RetryInfo retry;
  if (details.ParseFromString(status.error_details())) {
    for (const google::protobuf::Any& detail : details.details()) {
      if (!detail.UnpackTo(&info)) detail.UnpackTo(&retry);
    }
  }
  absl::Status error = Error(static_cast<absl::StatusCode>(status.error_code()), info.reason(),
                             status.error_message());
  if (!retry.has_retry_delay()) return error;
  return WithRetryDelay(
      error, std::chrono::milliseconds(TimeUtil::DurationToMilliseconds(retry.retry_delay())));
}

}  // namespace facet
