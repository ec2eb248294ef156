// What a program can read from an error, besides its code.

#ifndef FACET_ERROR_H_
#define FACET_ERROR_H_

#include <string>

#include "absl/status/status.h"

namespace facet {

// The stable reason of an error from the solver or the client, such as IMAGE_SIZE_MISMATCH. Match
// this rather than the message. Empty for a status that has none.
std::string ReasonOf(const absl::Status& status);

}  // namespace facet

#endif  // FACET_ERROR_H_
