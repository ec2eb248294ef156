#include "server/server.h"

#include <pthread.h>
#include <unistd.h>

#include <algorithm>
#include <climits>
#include <fstream>
#include <latch>
#include <mutex>
#include <system_error>
#include <utility>

#include "absl/strings/str_format.h"
#include "core/base/status.h"
#include "grpc/health/v1/health.pb.h"
#include "grpcpp/ext/proto_server_reflection_plugin.h"
#include "grpcpp/health_check_service_interface.h"
#include "grpcpp/resource_quota.h"
#include "grpcpp/server.h"
#include "grpcpp/server_builder.h"
#include "server/access/credentials.h"
#include "server/calls/service.h"

namespace facet {
namespace {

constexpr int kKeepaliveMs = 60'000;
constexpr int kShortestPingIntervalMs = 1000;
// Once the calls are over, only idle connections and health watchers are left to close.
constexpr std::chrono::milliseconds kClosingTime(200);

// gRPC has a pool with a thread for each of up to 32 cores, and one half as large. The 16 cover its
// timers and executors, the metrics port and the server's own watchers.
int OtherThreads() {
  return 16 + 3 * static_cast<int>(std::min(std::thread::hardware_concurrency(), 32U)) / 2;
}

void* AwaitRelease(void* release) {
  static_cast<std::latch*>(release)->wait();
  return nullptr;
}

// Tries out the workers' threads together with those that the rest of a server needs, since gRPC
// hangs or aborts when it cannot make its own.
absl::Status CheckRoomForThreads(int workers) {
  // Not std::thread: it touches the heap, and malloc would keep 64 MiB of address space for each.
  std::vector<pthread_t> threads(workers + OtherThreads());
  std::latch release(1);
  size_t started = 0;
  int error = 0;
  for (; started < threads.size(); ++started) {
    error = pthread_create(&threads[started], nullptr, AwaitRelease, &release);
    if (error != 0) break;
  }
  release.count_down();
  for (size_t i = 0; i < started; ++i) pthread_join(threads[i], nullptr);
  if (error == 0) return absl::OkStatus();
  return Error(
      absl::StatusCode::kResourceExhausted, "THREADS_UNAVAILABLE",
      absl::StrFormat("cannot start %d threads, %d of them workers, but only %d (%s); run "
                      "fewer solves at once, or raise the limits on processes and "
                      "address space (ulimit -u, ulimit -v)",
                      threads.size(), workers, started, std::generic_category().message(error)));
}

// These are switches for the whole process, read when a builder is made.
void EnableHealthAndReflection() {
  static std::once_flag once;
  std::call_once(once, [] {
    grpc::EnableDefaultHealthCheckService(true);
    // gRPC's health service has no descriptors, so reflection knows it only if these are linked.
    google::protobuf::LinkMessageReflection<grpc::health::v1::HealthCheckRequest>();
    grpc::reflection::InitProtoReflectionServerBuilderPlugin();
  });
}

void SetUpTransport(const ServerOptions& options, grpc::ServerBuilder& builder) {
  // gRPC's own refusal reads as "full now" and has no reason, so it is only the backstop behind the
  // service's check. It is odd, so that clients never take it for a proxy's 4 MiB.
  builder.SetMaxReceiveMessageSize(
      static_cast<int>(std::min(2 * options.limits.largest_request() + 1, kLargestRequestBytes)));
  // A compressed request would be inflated whole before any limit applied. Images gain little by
  // it.
  builder.SetCompressionAlgorithmSupportStatus(GRPC_COMPRESS_DEFLATE, false);
  builder.SetCompressionAlgorithmSupportStatus(GRPC_COMPRESS_GZIP, false);
  // Otherwise a second server on the same port starts without complaint and takes half the calls.
  builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
  // Notice callers that have vanished, and let callers check on a server that has long been silent.
  // On a Unix socket the kernel notices, and a ping would only cut off a caller that is suspended.
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIME_MS,
                             options.listen.starts_with("unix:") ? INT_MAX : kKeepaliveMs);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MIN_RECV_PING_INTERVAL_WITHOUT_DATA_MS,
                             kShortestPingIntervalMs);
}

}  // namespace

int64_t ResidentBytes() {
  int64_t mapped_pages = 0;
  int64_t resident_pages = 0;
  std::ifstream("/proc/self/statm") >> mapped_pages >> resident_pages;
  return resident_pages * sysconf(_SC_PAGESIZE);
}

struct Server::Parts {
  Service service;
  grpc::ResourceQuota quota;
  std::jthread memory_guard;
  std::shared_ptr<grpc::ServerCredentials> credentials;
  std::unique_ptr<grpc::Server> transport;
};

absl::StatusOr<std::unique_ptr<Server>> Server::Start(const ServerOptions& options) try {
  FACET_ASSIGN_OR_RETURN(TokenSet tokens, TokenSet::Load(options.access.token_file));
  FACET_RETURN_IF_ERROR(CheckRoomForThreads(options.limits.workers));
  EnableHealthAndReflection();
  std::unique_ptr<Parts> parts(new Parts{{options, std::move(tokens)}});
  grpc::ServerBuilder builder;
  builder.RegisterService(&parts->service);
  builder.RegisterCallbackGenericService(&parts->service);
  SetUpTransport(options, builder);
  int port = 0;
  if (!options.listen.empty()) {
    FACET_ASSIGN_OR_RETURN(parts->credentials, MakeCredentials(options.listen, options.access));
    builder.AddListeningPort(options.listen, parts->credentials, &port);
    builder.SetResourceQuota(parts->quota);
    parts->memory_guard = parts->service.resources().GuardMemory(
        options.resident_bytes, [&quota = parts->quota](int64_t bytes) { quota.Resize(bytes); });
  }
  parts->transport = builder.BuildAndStart();
  if (parts->transport == nullptr) {
    return Error(absl::StatusCode::kUnavailable, "LISTEN_FAILED",
                 "cannot listen on " + options.listen + "; give a HOST:PORT that is free");
  }
  parts->transport->GetHealthCheckService()->SetServingStatus(
      v1::PartitionService::service_full_name(), true);
  return std::unique_ptr<Server>(new Server(std::move(parts), port));
} catch (const std::system_error& error) {  // Others have taken the room since the check.
  return Error(absl::StatusCode::kResourceExhausted, "THREADS_UNAVAILABLE",
               std::string("cannot start the server's threads: ") + error.what());
}

Server::Server(std::unique_ptr<Parts> parts, int port) : parts_(std::move(parts)), port_(port) {}

Server::~Server() { Shutdown({}); }

std::shared_ptr<grpc::Channel> Server::InProcessChannel() {
  return parts_->transport->InProcessChannel({});
}

ServerLoad Server::load() const {
  const CallResources& resources = parts_->service.resources();
  const Scheduler::Load solves = resources.scheduler.load();
  return {.ready = parts_->service.open(),
          .queued_calls = solves.queued,
          .running_calls = solves.running,
          .open_sequences = static_cast<int>(resources.sequence_places.used()),
          .reserved_bytes = solves.reserved_bytes + resources.request_bytes.used(),
          .budget_bytes = resources.limits.solve_bytes() + resources.limits.request_bytes()};
}

void Server::Shutdown(std::chrono::milliseconds grace) {
  // The port stays open during the drain, so that health checks get an answer.
  parts_->service.Close();
  parts_->transport->GetHealthCheckService()->Shutdown();
  parts_->service.resources().AwaitEmpty(Clock::now() + grace);
  parts_->transport->Shutdown(std::chrono::system_clock::now() + std::min(grace, kClosingTime));
}

}  // namespace facet
