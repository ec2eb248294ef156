// One call that solves, from its admission to its last reply.

#ifndef FACET_SERVER_SOLVE_CALL_H_
#define FACET_SERVER_SOLVE_CALL_H_

#include <memory>
#include <string>
#include <utility>

#include "grpcpp/generic/async_generic_service.h"
#include "server/admission.h"
#include "server/call_registry.h"
#include "server/front_desk.h"
#include "server/job.h"
#include "server/scheduler.h"
#include "server/server_options.h"

namespace facet {

// What all calls share. It must outlive them.
struct CallResources {
  CallResources(ServerOptions given, TokenSet tokens)
      : options(std::move(given)), desk(std::move(tokens), options.on_call_ended) {}

  const ServerOptions options;
  const ServerLimits& limits = options.limits;
  FrontDesk desk;
  Admission admission{limits};
  Scheduler scheduler{limits.workers, limits.solve_bytes()};
  CallRegistry registry{limits.idle_timeout};
};

// The call is served as a stream of raw messages, which is the same on the wire. A generated
// handler would run only after the whole request had been read; this one turns a caller away before
// that, so a flood of large requests costs no memory. The reactor frees itself.
grpc::ServerGenericBidiReactor* StartSolveCall(std::string method, std::unique_ptr<Job> job,
                                               grpc::CallbackServerContext& context,
                                               CallResources& resources);

}  // namespace facet

#endif  // FACET_SERVER_SOLVE_CALL_H_
