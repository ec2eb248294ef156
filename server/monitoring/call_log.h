// The log: one JSON object a line, on standard error.

#ifndef FACET_SERVER_MONITORING_CALL_LOG_H_
#define FACET_SERVER_MONITORING_CALL_LOG_H_

#include <string>

#include "server/call_record.h"

namespace facet {

std::string LogLine(const CallRecord& record);
// For the server's own events, such as its start.
std::string LogLine(const std::string& message);

// Lines from different threads do not mix.
void WriteLog(const std::string& line);

// From now on, what goes to gRPC's log, such as a failed handshake, is a line of this one.
void CaptureGrpcLog();

}  // namespace facet

#endif  // FACET_SERVER_MONITORING_CALL_LOG_H_
