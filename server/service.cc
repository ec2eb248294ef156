#include "server/service.h"

#include <utility>

#include "core/base/version.h"
#include "server/job.h"
#include "server/solve_call.h"

namespace facet {

Service::Service(const ServerLimits& limits, Solver solver)
    : limits_(limits), solver_(std::move(solver)), scheduler_(limits.workers, limits.queue) {}

grpc::ServerWriteReactor<v1::DisparityResponse>* Service::Disparity(
    grpc::CallbackServerContext* /*context*/, const v1::DisparityRequest* request) {
  return SolveCall<v1::DisparityResponse>::Start(ParseJob(*request, limits_), scheduler_, solver_);
}

grpc::ServerWriteReactor<v1::FlowResponse>* Service::Flow(grpc::CallbackServerContext* /*context*/,
                                                          const v1::FlowRequest* request) {
  return SolveCall<v1::FlowResponse>::Start(ParseJob(*request, limits_), scheduler_, solver_);
}

grpc::ServerUnaryReactor* Service::GetServerInfo(grpc::CallbackServerContext* context,
                                                 const v1::GetServerInfoRequest* /*request*/,
                                                 v1::GetServerInfoResponse* response) {
  response->set_version(Version());
  response->set_simd_target(SimdTarget());
  const google::protobuf::EnumDescriptor& presets = *v1::Preset_descriptor();
  for (int i = 1; i < presets.value_count(); ++i) {
    response->add_presets(static_cast<v1::Preset>(presets.value(i)->number()));
  }
  v1::ServerLimits& limits = *response->mutable_limits();
  limits.set_workers(limits_.workers);
  limits.set_threads(limits_.threads);
  limits.set_queue(limits_.queue);
  limits.set_max_pixels(limits_.max_pixels);
  limits.set_max_request_bytes(limits_.max_request_bytes);

  grpc::ServerUnaryReactor* reactor = context->DefaultReactor();
  reactor->Finish(grpc::Status::OK);
  return reactor;
}

}  // namespace facet
