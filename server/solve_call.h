// One Disparity or Flow call, from its admission to its last reply.

#ifndef FACET_SERVER_SOLVE_CALL_H_
#define FACET_SERVER_SOLVE_CALL_H_

#include "grpcpp/generic/async_generic_service.h"
#include "server/budget.h"
#include "server/call_registry.h"
#include "server/front_desk.h"
#include "server/scheduler.h"
#include "server/server_options.h"

namespace facet {

// What all calls share. It must outlive them.
struct CallResources {
  CallResources(const ServerOptions& options, TokenSet tokens)
      : limits(options.limits),
        solver(options.solver),
        desk(std::move(tokens), options.on_call_ended) {}

  const ServerLimits limits;
  const Solver solver;
  FrontDesk desk;
  Budget places{limits.workers + limits.queue};  // For calls that upload, wait or run.
  Budget request_bytes{limits.request_bytes()};
  Scheduler scheduler{limits.workers, limits.solve_bytes()};
  CallRegistry registry{limits.idle_timeout};
};

// The call is served as a stream of raw messages, which is the same on the wire. A generated
// handler would run only after the whole request had been read; this one turns a caller away before
// that, so a flood of large requests costs no memory. The reactor frees itself.
grpc::ServerGenericBidiReactor* StartSolveCall(Problem problem,
                                               grpc::CallbackServerContext& context,
                                               CallResources& resources);

}  // namespace facet

#endif  // FACET_SERVER_SOLVE_CALL_H_
