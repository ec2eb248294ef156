// What a Client and its copies share.

#ifndef FACET_CLIENT_LIB_CONNECTION_H_
#define FACET_CLIENT_LIB_CONNECTION_H_

#include <memory>
#include <string>

#include "facet/client.h"
#include "facet/v1/partition_service.grpc.pb.h"
#include "grpcpp/channel.h"

namespace facet {

struct Client::Connection {
  std::shared_ptr<void> embedded;  // The server, unless it is remote. It must outlive the channel.
  std::shared_ptr<grpc::Channel> channel;
  std::string token;
  int max_attempts = 1;
  std::unique_ptr<v1::PartitionService::Stub> stub = v1::PartitionService::NewStub(channel);
};

}  // namespace facet

#endif  // FACET_CLIENT_LIB_CONNECTION_H_
