#include "core/base/status.h"

#include "absl/strings/cord.h"

namespace facet {
namespace {

constexpr char kReasonPayload[] = "facet/reason";

}  // namespace

absl::Status Error(absl::StatusCode code, std::string_view reason, std::string_view message) {
  absl::Status status(code, std::string(message));
  // Not from a std::string: Clang 18 and later mangle that constructor unlike the GCC that built
  // the library.
  status.SetPayload(kReasonPayload, absl::Cord(absl::string_view(reason.data(), reason.size())));
  return status;
}

std::string ReasonOf(const absl::Status& status) {
  return std::string(status.GetPayload(kReasonPayload).value_or(absl::Cord()));
}

absl::Status About(std::string_view subject, const absl::Status& status) {
  if (status.ok()) return status;
  return Error(status.code(), ReasonOf(status),
               std::string(subject) + ": " + std::string(status.message()));
}

}  // namespace facet
