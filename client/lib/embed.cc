// The one part of the client that needs the server, and so is not in facet::remote_client.

#include <algorithm>

#include "client/lib/connection.h"
#include "core/base/status.h"
#include "server/server.h"

namespace facet {
namespace {

constexpr int kMaxThreads = 1024;
constexpr int kMaxQueue = 1'000'000;

absl::Status CheckAtLeast(const std::string& name, std::optional<int64_t> value, int64_t least) {
  if (!value || *value >= least) return absl::OkStatus();
  return BadInput("OPTION_INVALID", "`%s` must be at least %d, not %d", name, least, *value);
}

}  // namespace

absl::StatusOr<Client> Client::Embed(const EmbedOptions& options) {
  FACET_RETURN_IF_ERROR(CheckAtLeast("threads", options.threads, 0));
  FACET_RETURN_IF_ERROR(CheckAtLeast("max_pixels", options.max_pixels, 1));
  FACET_RETURN_IF_ERROR(CheckAtLeast("calls", options.calls, 1));
  // The only caller is this process, which needs no protection from itself.
  ServerLimits limits = {.max_request_bytes = kLargestRequestBytes,
                         .memory_limit = INT64_MAX / 4,
                         .idle_timeout = std::chrono::years(1)};
  if (options.threads > 0) limits.threads = std::min(*options.threads, kMaxThreads);
  limits.workers = std::min(options.calls, limits.threads);
  limits.queue = std::clamp(options.calls, limits.queue, kMaxQueue);
  limits.max_pixels = options.max_pixels.value_or(limits.max_pixels);
  FACET_ASSIGN_OR_RETURN(const std::shared_ptr<Server> server, Server::Start({.limits = limits}));
  const auto dial = [server] { return server->InProcessChannel(); };
  return Client(std::make_shared<Connection>(dial, /*bearer_token=*/"", /*attempts=*/1));
}

}  // namespace facet
