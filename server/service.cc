#include "server/service.h"

#include <memory>
#include <string>
#include <utility>

#include "core/base/build_id.h"
#include "core/base/simd.h"
#include "facet/version.h"
#include "proto/convert/status.h"
#include "server/grpc_call.h"
#include "server/solve_job.h"

namespace facet {
namespace {

void Describe(const ServerLimits& limits, v1::GetServerInfoResponse& response) {
  response.set_version(Version());
  response.set_build(BuildId());
  response.set_simd_target(SimdTarget());
  const google::protobuf::EnumDescriptor& presets = *v1::Preset_descriptor();
  for (int i = 1; i < presets.value_count(); ++i) {
    response.add_presets(static_cast<v1::Preset>(presets.value(i)->number()));
  }
  v1::ServerLimits& stated = *response.mutable_limits();
  stated.set_workers(limits.workers);
  stated.set_threads(limits.threads);
  stated.set_queue(limits.queue);
  stated.set_max_pixels(limits.max_pixels);
  stated.set_max_request_bytes(limits.largest_request());
  stated.set_memory_limit_bytes(limits.memory_limit);
  stated.set_idle_seconds(std::chrono::duration<double>(limits.idle_timeout).count());
}

// Null for a method that does not solve.
std::unique_ptr<Job> NewJob(const std::string& method, const ServerOptions& options) {
  if (method == "Disparity") return NewLoneJob(Problem::kDisparity, options.limits, options.solver);
  if (method == "Flow") return NewLoneJob(Problem::kFlow, options.limits, options.solver);
  if (method == "FlowSequence") return NewFlowSequenceJob(options.limits, options.stepper);
  if (method == "DisparitySequence") return NewDisparitySequenceJob(options.limits);
  return nullptr;
}

}  // namespace

grpc::ServerUnaryReactor* InfoService::GetServerInfo(grpc::CallbackServerContext* context,
                                                     const v1::GetServerInfoRequest* /*request*/,
                                                     v1::GetServerInfoResponse* response) {
  FrontDesk::Visit visit = resources_.desk.Greet(*context, "GetServerInfo");
  if (visit.record.status.ok()) Describe(resources_.options.limits, *response);
  const grpc::Status status = ToGrpc(visit.record.status);
  resources_.desk.SeeOff(std::move(visit));
  grpc::ServerUnaryReactor* reactor = context->DefaultReactor();
  reactor->Finish(status);
  return reactor;
}

grpc::ServerGenericBidiReactor* SolveService::CreateReactor(
    grpc::GenericCallbackServerContext* context) {
  const std::string prefix = std::string("/") + v1::PartitionService::service_full_name() + "/";
  if (context->method().starts_with(prefix)) {
    std::string method = context->method().substr(prefix.size());
    if (std::unique_ptr<Job> job = NewJob(method, resources_.options)) {
      return StartSolveCall(std::move(method), std::move(job), *context, resources_.desk,
                            resources_.calls);
    }
  }
  return CallbackGenericService::CreateReactor(context);  // UNIMPLEMENTED.
}

}  // namespace facet
