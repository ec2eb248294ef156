// Prometheus metrics and the readiness check, over plain HTTP.

#ifndef FACET_SERVER_MONITORING_METRICS_H_
#define FACET_SERVER_MONITORING_METRICS_H_

#include <functional>
#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "server/monitoring/records.h"

namespace facet {

// Thread-safe.
class Metrics {
 public:
  Metrics();
  ~Metrics();

  void Count(const CallRecord& record);
  void Count(const RunRecord& run);

  // Serves /metrics and /readyz at HOST:PORT until StopServing, and returns the port.
  absl::StatusOr<int> Serve(const std::string& address, std::function<ServerLoad()> load);
  void StopServing();

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace facet

#endif  // FACET_SERVER_MONITORING_METRICS_H_
