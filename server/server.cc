// All that knows gRPC: the handlers, which carry each call, and the transport's start and end.

#include "server/server.h"

#include <pthread.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <climits>
#include <fstream>
#include <latch>
#include <memory>
#include <mutex>
#include <random>
#include <string_view>
#include <system_error>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_format.h"
#include "core/base/build_id.h"
#include "core/base/simd.h"
#include "core/base/status.h"
#include "facet/v1/partition_service.grpc.pb.h"
#include "facet/version.h"
#include "grpc/health/v1/health.pb.h"
#include "grpcpp/ext/proto_server_reflection_plugin.h"
#include "grpcpp/generic/async_generic_service.h"
#include "grpcpp/health_check_service_interface.h"
#include "grpcpp/resource_quota.h"
#include "grpcpp/server.h"
#include "grpcpp/server_builder.h"
#include "grpcpp/support/proto_buffer_reader.h"
#include "proto/convert/fields.h"
#include "proto/convert/status.h"
#include "server/access/credentials.h"
#include "server/calls/solve_call.h"
#include "server/jobs/solve_job.h"

namespace facet {
namespace {

constexpr std::chrono::milliseconds kRetryDelay(250);  // About the time of a typical solve.
// A caller's timer can fire a little before the server's copy of its deadline.
constexpr std::chrono::milliseconds kClockSlack(20);
constexpr char kRequestId[] = "x-request-id";
constexpr size_t kMaxRequestIdLength = 128;

std::string_view Header(const grpc::CallbackServerContext& context, const char* name) {
  const auto found = context.client_metadata().find(name);
  if (found == context.client_metadata().end()) return {};
  return {found->second.data(), found->second.size()};
}

std::string RequestId(std::string_view offered) {
  if (!offered.empty() && offered.size() <= kMaxRequestIdLength &&
      std::ranges::all_of(offered, absl::ascii_isgraph)) {
    return std::string(offered);
  }
  std::random_device random;
  return absl::StrFormat("%08x%08x", random(), random());
}

// The W3C form: a version, a trace id, a parent id and flags, in hexadecimal.
bool IsTraceparent(std::string_view text) {
  constexpr std::string_view kShape = "00-00000000000000000000000000000000-0000000000000000-00";
  return std::ranges::equal(text, kShape, [](char c, char shape) {
    return shape == '-' ? c == '-' : absl::ascii_isxdigit(c);
  });
}

// Where a resumed stream starts in its clip.
int64_t FirstFrame(const grpc::CallbackServerContext& context) {
  uint32_t number = 0;
  return absl::SimpleAtoi(std::string(Header(context, "x-first-frame")), &number) ? number : 0;
}

void SeeOff(CallRecord record, const ServerOptions& options) {
  record.seconds = std::chrono::duration<double>(Clock::now() - record.began).count();
  options.on_call_ended(record);
}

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

struct GrpcUpload final : Upload {
  int64_t bytes() const override { return static_cast<int64_t>(buffer.Length()); }

  bool ParseInto(google::protobuf::Message& request) override {
    grpc::ProtoBufferReader reader(&buffer);
    return request.ParseFromZeroCopyStream(&reader);
  }

  grpc::ByteBuffer buffer;
};

// Carries a SolveCall over gRPC. It ends with that call.
class GrpcStream final : public grpc::ServerGenericBidiReactor, public CallStream {
 public:
  GrpcStream(grpc::CallbackServerContext& context, const ServerOptions& options)
      : context_(context), options_(options) {}

  void Begin(SolveCall& call) {
    call_ = &call;
    call.Begin();
  }

 private:
  std::string Encode(const Notice& notice) const override {
    // With step 0, it is on the wire also the response of a pair.
    v1::FlowSequenceResponse response;
    response.set_step(notice.step);
    response.mutable_progress()->set_queue_position(notice.queue_position);
    WriteFields(notice.progress, *response.mutable_progress());
    return response.SerializeAsString();
  }

  void Read() override {
    upload_ = std::make_unique<GrpcUpload>();
    StartRead(&upload_->buffer);
  }

  void Write(std::string response) override {
    const grpc::Slice slice(response);
    response_ = grpc::ByteBuffer(&slice, 1);
    StartWrite(&response_);
  }

  void Cancel() override { context_.TryCancel(); }

  void End(const absl::Status& status) override {
    Finish(
        ToGrpc(absl::IsResourceExhausted(status) ? WithRetryDelay(status, kRetryDelay) : status));
  }

  void Report(CallRecord record) override { SeeOff(std::move(record), options_); }

  void OnReadDone(bool ok) override { call_->OnRead(ok ? std::move(upload_) : nullptr); }
  void OnWriteDone(bool ok) override { call_->OnWritten(ok); }
  void OnCancel() override { call_->OnCancel(); }

  void OnDone() override {
    if (!context_.IsCancelled()) return call_->OnDone(absl::OkStatus());
    const bool late = context_.deadline() <= std::chrono::system_clock::now() + kClockSlack;
    call_->OnDone(late ? absl::DeadlineExceededError("") : absl::CancelledError());
  }

  grpc::CallbackServerContext& context_;  // Valid until OnDone.
  const ServerOptions& options_;
  SolveCall* call_ = nullptr;  // It owns this stream.
  std::unique_ptr<GrpcUpload> upload_;
  grpc::ByteBuffer response_;
};

// The generated service, less the methods that solve.
using UnaryMethods =
    v1::PartitionService::WithCallbackMethod_GetServerInfo<v1::PartitionService::Service>;
using WithoutPairs = v1::PartitionService::WithGenericMethod_Disparity<
    v1::PartitionService::WithGenericMethod_Flow<UnaryMethods>>;
using WithoutSolves = v1::PartitionService::WithGenericMethod_DisparitySequence<
    v1::PartitionService::WithGenericMethod_FlowSequence<WithoutPairs>>;

// The handlers of facet.v1.PartitionService. None of them computes or waits.
class Service final : public WithoutSolves, public grpc::CallbackGenericService {
 public:
  Service(ServerOptions options, TokenSet tokens)
      : options_(std::move(options)), tokens_(std::move(tokens)) {}

  using WithCallbackMethod_GetServerInfo::GetServerInfo;
  grpc::ServerUnaryReactor* GetServerInfo(grpc::CallbackServerContext* context,
                                          const v1::GetServerInfoRequest* /*request*/,
                                          v1::GetServerInfoResponse* response) override {
    const CallRecord record = Greet(*context, "GetServerInfo");
    if (record.status.ok()) Describe(options_.limits, *response);
    SeeOff(record, options_);
    grpc::ServerUnaryReactor* reactor = context->DefaultReactor();
    reactor->Finish(ToGrpc(record.status));
    return reactor;
  }

  // Gets every other call, and serves a solve as a stream of raw messages, which is the same on the
  // wire. A generated handler would run only after the whole request had been read; this one turns
  // a caller away before that, so a flood of large requests costs no memory.
  grpc::ServerGenericBidiReactor* CreateReactor(
      grpc::GenericCallbackServerContext* context) override {
    const std::string prefix = std::string("/") + v1::PartitionService::service_full_name() + "/";
    const std::string& path = context->method();
    const std::string method = path.starts_with(prefix) ? path.substr(prefix.size()) : "";
    std::unique_ptr<Job> job = NewJob(method, options_, FirstFrame(*context));
    if (job == nullptr) return CallbackGenericService::CreateReactor(context);  // UNIMPLEMENTED.
    const auto stream = std::make_shared<GrpcStream>(*context, options_);
    const auto call =
        std::make_shared<SolveCall>(stream, std::move(job), Greet(*context, method), resources_);
    stream->Begin(*call);
    return stream.get();
  }

  // From now on, callers are told to try another replica.
  void Close() { open_ = false; }
  bool open() const { return open_; }
  CallResources& resources() { return resources_; }

 private:
  // Gives the call an id, which the caller gets as x-request-id. The record's status is an error if
  // the caller is to be turned away.
  CallRecord Greet(grpc::CallbackServerContext& context, std::string method) const {
    const std::string_view traceparent = Header(context, "traceparent");
    CallRecord record = {.method = std::move(method),
                         .request_id = RequestId(Header(context, kRequestId)),
                         .traceparent = std::string(IsTraceparent(traceparent) ? traceparent : ""),
                         .peer = context.peer(),
                         .status = tokens_.Check(Header(context, "authorization"))};
    context.AddInitialMetadata(kRequestId, record.request_id);
    if (record.status.ok() && !open_) {
      record.status = Error(absl::StatusCode::kUnavailable, "DRAINING",
                            "the server is shutting down; try again");
    }
    return record;
  }

  const ServerOptions options_;
  const TokenSet tokens_;
  std::atomic<bool> open_ = true;
  CallResources resources_{options_.limits, options_.on_run_ended};
};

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
