// What a call needs of the transport that carries it.

#ifndef FACET_SERVER_CALL_STREAM_H_
#define FACET_SERVER_CALL_STREAM_H_

#include <string>

#include "absl/status/status.h"
#include "server/call_record.h"
#include "server/outbox.h"

namespace facet {

// The stream answers through SolveCall's On... methods, on any thread, even from within these. At
// most one read and one write are under way.
class CallStream {
 public:
  virtual ~CallStream() = default;

  // The notice as it goes on the wire. It has no other effect.
  virtual std::string Encode(const Notice& notice) const = 0;

  virtual void Read() = 0;
  virtual void Write(std::string response) = 0;
  // Fails the read and the write that are under way, and all later ones.
  virtual void Cancel() = 0;
  // Called once, with no write under way. It fails a read that is. Only Report follows.
  virtual void End(const absl::Status& status) = 0;

  // The last that is heard of the call.
  virtual void Report(CallRecord record) = 0;
};

}  // namespace facet

#endif  // FACET_SERVER_CALL_STREAM_H_
