// The log: one JSON object a line, on standard error.

#ifndef FACET_SERVER_MONITORING_CALL_LOG_H_
#define FACET_SERVER_MONITORING_CALL_LOG_H_

#include <string>

#include "server/monitoring/records.h"

namespace facet {

// Lines from different threads do not mix.
void Log(const CallRecord& record);
void Log(const std::string& message);  // For the server's own events, such as its start.

// From now on, what goes to gRPC's log, such as a failed handshake, is a line of this one.
void CaptureGrpcLog();

}  // namespace facet

#endif  // FACET_SERVER_MONITORING_CALL_LOG_H_
