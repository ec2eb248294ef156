#include "server/monitoring/call_log.h"

#include <cmath>
#include <cstdio>

#include "absl/time/clock.h"
#include "absl/time/time.h"
#include "core/base/status.h"
#include "grpc/support/log.h"
#include "nlohmann/json.hpp"

namespace facet {
namespace {

using Json = nlohmann::ordered_json;

Json Entry(const std::string& message) {
  return {{"time", absl::FormatTime("%Y-%m-%dT%H:%M:%E3SZ", absl::Now(), absl::UTCTimeZone())},
          {"message", message}};
}

double Milliseconds(double seconds) { return std::round(seconds * 1e4) / 10; }

// Callers choose some of the text, so all but printable ASCII is escaped.
void Write(const Json& entry) {
  const std::string line =
      entry.dump(-1, ' ', /*ensure_ascii=*/true, Json::error_handler_t::replace) + "\n";
  std::fwrite(line.data(), 1, line.size(), stderr);
}

}  // namespace

void Log(const CallRecord& record) {
  Json entry = Entry("call");
  const auto add = [&](const char* key, const std::string& text) {
    if (!text.empty()) entry[key] = text;
  };
  add("method", record.method);
  add("status", absl::StatusCodeToString(record.status.code()));
  add("reason", ReasonOf(record.status));
  add("error", std::string(record.status.message()));
  add("request_id", record.request_id);
  add("traceparent", record.traceparent);
  add("peer", record.peer);
  add("preset", record.preset);
  if (record.width > 0) entry.update({{"width", record.width}, {"height", record.height}});
  if (record.frames > 0) entry["frames"] = record.frames;
  if (record.request_bytes > 0) entry["request_bytes"] = record.request_bytes;
  if (record.queue_seconds) entry["queue_ms"] = Milliseconds(*record.queue_seconds);
  entry["total_ms"] = Milliseconds(record.seconds);
  Write(entry);
}

void Log(const std::string& message) { Write(Entry(message)); }

void CaptureGrpcLog() {
  gpr_set_log_function([](gpr_log_func_args* event) {
    Json entry = Entry(event->message);
    if (event->severity == GPR_LOG_SEVERITY_ERROR) entry["level"] = "error";
    Write(entry);
  });
}

}  // namespace facet
