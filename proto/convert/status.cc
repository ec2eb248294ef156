#include "proto/convert/status.h"

#include <string>
#include <utility>

#include "absl/strings/numbers.h"
#include "core/base/status.h"
#include "google/protobuf/util/time_util.h"
#include "google/rpc/error_details.pb.h"
#include "google/rpc/status.pb.h"

namespace facet {
namespace {

using google::protobuf::util::TimeUtil;

constexpr char kRetryDelay[] = "retry_delay_ms";

}  // namespace

absl::Status WithRetryDelay(absl::Status status, std::chrono::milliseconds delay) {
  return WithValue(std::move(status), kRetryDelay, std::to_string(delay.count()));
}

std::chrono::milliseconds RetryDelayOf(const absl::Status& status) {
  int64_t count = 0;
  return std::chrono::milliseconds(absl::SimpleAtoi(ValuesOf(status)[kRetryDelay], &count) ? count
                                                                                           : 0);
}

grpc::Status ToGrpc(const absl::Status& status) {
  if (status.ok()) return grpc::Status::OK;
  google::rpc::Status details;
  details.set_code(status.raw_code());
  details.set_message(std::string(status.message()));
  google::rpc::ErrorInfo info;
  info.set_domain("facet");
  info.set_reason(ReasonOf(status));
  for (const auto& [key, value] : ValuesOf(status)) {
    if (key != "reason" && key != kRetryDelay) (*info.mutable_metadata())[key] = value;
  }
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
  for (const auto& [key, value] : info.metadata()) error = WithValue(error, key, value);
  if (!retry.has_retry_delay()) return error;
  return WithRetryDelay(
      error, std::chrono::milliseconds(TimeUtil::DurationToMilliseconds(retry.retry_delay())));
}

}  // namespace facet
