// The values that an error carries for programs, beside its message for people.

#ifndef FACET_CORE_BASE_ERROR_VALUES_H_
#define FACET_CORE_BASE_ERROR_VALUES_H_

#include <map>
#include <string>
#include <string_view>

#include "absl/status/status.h"

namespace facet {

// Each is the status's payload "facet/KEY". Error sets "reason", and "field" to the first name that
// the message has in backticks. About keeps them all. An OK status takes none.
absl::Status WithValue(absl::Status status, std::string_view key, std::string_view value);
std::map<std::string, std::string> ValuesOf(const absl::Status& status);

}  // namespace facet

#endif  // FACET_CORE_BASE_ERROR_VALUES_H_
