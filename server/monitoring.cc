#include "server/monitoring.h"

#include <cmath>
#include <cstdio>
#include <utility>
#include <vector>

#include "absl/strings/match.h"
#include "absl/time/clock.h"
#include "absl/time/time.h"
#include "core/base/status.h"
#include "grpc/support/log.h"
#include "nlohmann/json.hpp"
#include "prometheus/gauge.h"
#include "prometheus/text_serializer.h"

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

const prometheus::Histogram::BucketBoundaries& SecondsBuckets() {
  static const prometheus::Histogram::BucketBoundaries buckets = {
      0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 300};
  return buckets;
}

template <typename Metric>
prometheus::Family<Metric>& Add(prometheus::Registry& registry, const char* name,
                                const char* help) {
  return prometheus::detail::Builder<Metric>().Name(name).Help(help).Register(registry);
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

Metrics::Metrics()
    : calls_(Add<prometheus::Counter>(registry_, "facet_calls_total", "Calls that have ended.")),
      call_seconds_(Add<prometheus::Histogram>(registry_, "facet_call_seconds",
                                               "The whole time of calls that succeeded.")),
      stage_seconds_(Add<prometheus::Histogram>(registry_, "facet_stage_seconds",
                                                "The time of each stage of a solve.")),
      queue_seconds_(Add<prometheus::Histogram>(registry_, "facet_queue_wait_seconds",
                                                "The wait for a worker.")
                         .Add({}, SecondsBuckets())) {
  // A series that appears with its first event hides that event from rate().
  for (const char* method : {"Disparity", "Flow", "FlowSequence", "DisparitySequence"}) {
    for (const char* status : {"OK", "INVALID_ARGUMENT", "RESOURCE_EXHAUSTED", "INTERNAL"}) {
      calls_.Add({{"method", method}, {"status", status}});
    }
  }
}

bool Metrics::handleGet(CivetServer* /*server*/, mg_connection* connection) {
  const ServerLoad now = load_();
  const auto answer = [connection](const std::string& text) {
    mg_send_http_ok(connection, "text/plain; version=0.0.4; charset=utf-8",
                    static_cast<int64_t>(text.size()));
    mg_write(connection, text.data(), text.size());
    return true;
  };
  if (absl::StartsWithIgnoreCase(mg_get_request_info(connection)->local_uri, "/readyz")) {
    if (now.ready) return answer("ready\n");
    mg_send_http_error(connection, 503, "draining\n");
    return true;
  }
  const auto set = [this](const char* name, const char* help, double value) {
    Add<prometheus::Gauge>(registry_, name, help).Add({}).Set(value);
  };
  set("facet_queued_calls", "Calls that wait for a worker or for memory.", now.queued_calls);
  set("facet_running_calls", "Calls that have a worker.", now.running_calls);
  set("facet_open_sequences", "Sequences that are open, busy or idle.", now.open_sequences);
  set("facet_reserved_bytes",
      "Memory set aside for requests, solves, open sequences and unsent results.",
      static_cast<double>(now.reserved_bytes));
  set("facet_memory_budget_bytes", "The most that can be set aside.",
      static_cast<double>(now.budget_bytes));
  return answer(prometheus::TextSerializer().Serialize(registry_.Collect()));
}

void Metrics::Count(const CallRecord& record) {
  calls_
      .Add({{"method", record.method}, {"status", absl::StatusCodeToString(record.status.code())}})
      .Increment();
  if (record.status.ok())
    call_seconds_.Add({{"method", record.method}}, SecondsBuckets()).Observe(record.seconds);
}

void Metrics::Count(const RunRecord& run) {
  queue_seconds_.Observe(run.queue_seconds);
  for (const StageTime& stage : run.stages) {
    stage_seconds_.Add({{"stage", stage.name}}, SecondsBuckets()).Observe(stage.ms / 1000);
  }
}

absl::StatusOr<int> Metrics::Serve(const std::string& address, std::function<ServerLoad()> load) {
  load_ = std::move(load);
  // civetweb's exception has no cause. The first line that it logs on this thread does.
  static thread_local std::string cause;
  cause.clear();
  CivetCallbacks callbacks;
  callbacks.log_message = [](const mg_connection* /*connection*/, const char* message) {
    if (cause.empty()) cause = message;
    return 1;
  };
  try {
    http_ = std::make_unique<CivetServer>(
        std::vector<std::string>{"listening_ports", address, "num_threads", "4",
                                 "request_timeout_ms", "2000"},
        &callbacks);
  } catch (const CivetException&) {
    if (address.starts_with('[') && mg_check_feature(MG_FEATURES_IPV6) == 0)
      cause = "the HTTP library was built without IPv6";
    return Error(absl::StatusCode::kUnavailable, "LISTEN_FAILED",
                 "cannot listen on " + address + ": " + cause +
                     "; give --metrics-listen an IPv4 address of this machine and a free port");
  }
  http_->addHandler("/metrics", *this);
  http_->addHandler("/readyz", *this);
  return http_->getListeningPorts().front();
}

}  // namespace facet
