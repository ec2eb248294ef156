// The handlers of facet.v1.PartitionService. None of them computes or waits.

#ifndef FACET_SERVER_CALLS_SERVICE_H_
#define FACET_SERVER_CALLS_SERVICE_H_

#include <atomic>
#include <string>
#include <utility>

#include "facet/v1/partition_service.grpc.pb.h"
#include "grpcpp/generic/async_generic_service.h"
#include "server/access/token_file.h"
#include "server/calls/resources.h"

namespace facet {

// The generated service, less the methods that solve.
using UnaryMethods =
    v1::PartitionService::WithCallbackMethod_GetServerInfo<v1::PartitionService::Service>;
using WithoutPairs = v1::PartitionService::WithGenericMethod_Disparity<
    v1::PartitionService::WithGenericMethod_Flow<UnaryMethods>>;
using WithoutSolves = v1::PartitionService::WithGenericMethod_DisparitySequence<
    v1::PartitionService::WithGenericMethod_FlowSequence<WithoutPairs>>;

class Service final : public WithoutSolves, public grpc::CallbackGenericService {
 public:
  Service(ServerOptions options, TokenSet tokens)
      : options_(std::move(options)), tokens_(std::move(tokens)) {}

  using WithCallbackMethod_GetServerInfo::GetServerInfo;
  grpc::ServerUnaryReactor* GetServerInfo(grpc::CallbackServerContext* context,
                                          const v1::GetServerInfoRequest* request,
                                          v1::GetServerInfoResponse* response) override;

  // Gets every other call, and serves a solve as a stream of raw messages, which is the same on the
  // wire. A generated handler would run only after the whole request had been read; this one turns
  // a caller away before that, so a flood of large requests costs no memory.
  grpc::ServerGenericBidiReactor* CreateReactor(
      grpc::GenericCallbackServerContext* context) override;

  // From now on, callers are told to try another replica.
  void Close() { open_ = false; }
  bool open() const { return open_; }
  CallResources& resources() { return resources_; }

 private:
  CallRecord Greet(grpc::CallbackServerContext& context, std::string method) const;

  const ServerOptions options_;
  const TokenSet tokens_;
  std::atomic<bool> open_ = true;
  CallResources resources_{options_.limits, options_.on_run_ended};
};

}  // namespace facet

#endif  // FACET_SERVER_CALLS_SERVICE_H_
