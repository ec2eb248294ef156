#include "core/base/status.h"

#include "absl/strings/cord.h"
#include "absl/strings/strip.h"

namespace facet {
namespace {

constexpr char kPayloadPrefix[] = "facet/";

// "left" for "`left of frame 3` is missing".
std::string_view FirstName(std::string_view message) {
  const size_t tick = message.find('`');
  if (tick == std::string_view::npos) return {};
  message.remove_prefix(tick + 1);
  return message.substr(0, message.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_."));
}

}  // namespace

absl::Status WithValue(absl::Status status, std::string_view key, std::string_view value) {
  // Not from a std::string: Clang 18 and later mangle that constructor unlike the GCC that built
  // the library.
  status.SetPayload(kPayloadPrefix + std::string(key),
                    absl::Cord(absl::string_view(value.data(), value.size())));
  return status;
}

std::map<std::string, std::string> ValuesOf(const absl::Status& status) {
  std::map<std::string, std::string> values;
  status.ForEachPayload([&](absl::string_view key, const absl::Cord& value) {
    if (absl::ConsumePrefix(&key, kPayloadPrefix)) values[std::string(key)] = std::string(value);
  });
  return values;
}

absl::Status Error(absl::StatusCode code, std::string_view reason, std::string_view message) {
  const absl::Status status = WithValue({code, std::string(message)}, "reason", reason);
  const std::string_view field = FirstName(message);
  return field.empty() ? status : WithValue(status, "field", field);
}

std::string ReasonOf(const absl::Status& status) { return ValuesOf(status)["reason"]; }

absl::Status About(std::string_view subject, const absl::Status& status) {
  if (status.ok()) return status;
  absl::Status about =
      Error(status.code(), "", std::string(subject) + ": " + std::string(status.message()));
  for (const auto& [key, value] : ValuesOf(status)) about = WithValue(about, key, value);
  return about;
}

}  // namespace facet
