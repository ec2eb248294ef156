// Carries a SolveCall over gRPC.

#ifndef FACET_SERVER_GRPC_CALL_H_
#define FACET_SERVER_GRPC_CALL_H_

#include <memory>
#include <string>

#include "grpcpp/generic/async_generic_service.h"
#include "server/front_desk.h"
#include "server/solve_call.h"

namespace facet {

// The call is served as a stream of raw messages, which is the same on the wire. A generated
// handler would run only after the whole request had been read; this one turns a caller away before
// that, so a flood of large requests costs no memory. The reactor frees itself.
grpc::ServerGenericBidiReactor* StartSolveCall(std::string method, std::unique_ptr<Job> job,
                                               grpc::CallbackServerContext& context,
                                               const FrontDesk& desk, CallResources& resources);

}  // namespace facet

#endif  // FACET_SERVER_GRPC_CALL_H_
