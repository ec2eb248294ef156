// Whether the system's limits leave room for a server's threads.

#ifndef FACET_SERVER_THREAD_ROOM_H_
#define FACET_SERVER_THREAD_ROOM_H_

#include "absl/status/status.h"

namespace facet {

// Tries out the workers' threads together with those that the rest of a server needs, since gRPC
// hangs or aborts when it cannot make its own. Fails with the reason THREADS_UNAVAILABLE.
absl::Status CheckRoomForThreads(int workers);

}  // namespace facet

#endif  // FACET_SERVER_THREAD_ROOM_H_
