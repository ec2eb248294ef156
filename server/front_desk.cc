#include "server/front_desk.h"

#include <algorithm>
#include <random>
#include <string_view>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_format.h"
#include "core/base/status.h"

namespace facet {
namespace {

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

}  // namespace

FrontDesk::FrontDesk(TokenSet tokens, std::function<void(const CallRecord&)> on_call_ended)
    : tokens_(std::move(tokens)), on_call_ended_(std::move(on_call_ended)) {}

FrontDesk::Visit FrontDesk::Greet(grpc::CallbackServerContext& context, std::string method) const {
  const std::string_view traceparent = Header(context, "traceparent");
  CallRecord record = {.method = std::move(method),
                       .request_id = RequestId(Header(context, kRequestId)),
                       .traceparent = std::string(IsTraceparent(traceparent) ? traceparent : ""),
                       .peer = context.peer(),
                       .status = tokens_.Check(Header(context, "authorization"))};
  context.AddInitialMetadata(kRequestId, record.request_id);
  if (record.status.ok() && !open_) {
    record.status =
        Error(absl::StatusCode::kUnavailable, "DRAINING", "the server is shutting down; try again");
  }
  return {std::move(record)};
}

void FrontDesk::SeeOff(Visit visit) const {
  visit.record.seconds =
      std::chrono::duration<double>(std::chrono::steady_clock::now() - visit.began).count();
  on_call_ended_(visit.record);
}

}  // namespace facet
