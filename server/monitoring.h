// What an operator sees: the log, Prometheus metrics and the readiness check.

#ifndef FACET_SERVER_MONITORING_H_
#define FACET_SERVER_MONITORING_H_

#include <CivetServer.h>

#include <functional>
#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "prometheus/counter.h"
#include "prometheus/histogram.h"
#include "prometheus/registry.h"
#include "server/server_options.h"

namespace facet {

// One JSON object a line, on standard error. Lines from different threads do not mix.
void Log(const CallRecord& record);
void Log(const std::string& message);  // For the server's own events, such as its start.

// From now on, what goes to gRPC's log, such as a failed handshake, is a line of this one.
void CaptureGrpcLog();

// Thread-safe.
class Metrics : CivetHandler {
 public:
  Metrics();

  void Count(const CallRecord& record);
  void Count(const RunRecord& run);

  // Serves /metrics and /readyz over plain HTTP at HOST:PORT until StopServing. Returns the port.
  absl::StatusOr<int> Serve(const std::string& address, std::function<ServerLoad()> load);
  void StopServing() { http_.reset(); }

 private:
  // Answers GET for both pages.
  bool handleGet(CivetServer* server, mg_connection* connection) override;

  prometheus::Registry registry_;
  prometheus::Family<prometheus::Counter>& calls_;
  prometheus::Family<prometheus::Histogram>& call_seconds_;
  prometheus::Family<prometheus::Histogram>& stage_seconds_;
  prometheus::Histogram& queue_seconds_;
  std::function<ServerLoad()> load_;
  std::unique_ptr<CivetServer> http_;
};

}  // namespace facet

#endif  // FACET_SERVER_MONITORING_H_
