// The handlers of facet.v1.PartitionService. None of them computes or waits.

#ifndef FACET_SERVER_SERVICE_H_
#define FACET_SERVER_SERVICE_H_

#include "facet/v1/partition_service.grpc.pb.h"
#include "server/scheduler.h"
#include "server/server_options.h"

namespace facet {

class Service final : public v1::PartitionService::CallbackService {
 public:
  Service(const ServerLimits& limits, Solver solver);

  grpc::ServerWriteReactor<v1::DisparityResponse>* Disparity(
      grpc::CallbackServerContext* context, const v1::DisparityRequest* request) override;

  grpc::ServerWriteReactor<v1::FlowResponse>* Flow(grpc::CallbackServerContext* context,
                                                   const v1::FlowRequest* request) override;

  grpc::ServerUnaryReactor* GetServerInfo(grpc::CallbackServerContext* context,
                                          const v1::GetServerInfoRequest* request,
                                          v1::GetServerInfoResponse* response) override;

 private:
  const ServerLimits limits_;
  const Solver solver_;
  Scheduler scheduler_;
};

}  // namespace facet

#endif  // FACET_SERVER_SERVICE_H_
