#include "server/job.h"

#include <algorithm>

#include "absl/strings/str_format.h"
#include "core/base/status.h"
#include "core/io/interruption.h"
#include "proto/convert/options.h"
#include "proto/convert/result.h"

namespace facet {
namespace {

template <typename T>
absl::StatusOr<T> LowerLimit(const char* name, bool given, T asked, T limit) {
  if (!given) return limit;
  if (asked >= 1) return std::min(asked, limit);
  return BadInput("OPTION_INVALID",
                  absl::StrFormat("`%s` is %d, but must be at least 1", name, asked));
}

}  // namespace

absl::Status Job::Parse(Upload& upload, google::protobuf::Message& request) {
  if (request.ParseFromZeroCopyStream(&upload)) return absl::OkStatus();
  return BadInput("REQUEST_MALFORMED", "the request is not a " + request.GetTypeName());
}

absl::Status Job::ReadTerms(const v1::Options& options, const v1::RasterChoice* rasters,
                            const v1::CallLimits& asked, const ServerLimits& limits) {
  FACET_RETURN_IF_ERROR(ReadOptions(options, terms_.options));
  terms_.rasters = rasters != nullptr ? *rasters : AllRasters();
  FACET_ASSIGN_OR_RETURN(
      terms_.threads, LowerLimit("threads", asked.has_threads(), asked.threads(), limits.threads));
  FACET_ASSIGN_OR_RETURN(terms_.max_pixels, LowerLimit("max_pixels", asked.has_max_pixels(),
                                                       asked.max_pixels(), limits.max_pixels));
  return absl::OkStatus();
}

absl::Status Job::CheckMemory(int64_t needed, int64_t available, const char* purpose) const {
  if (needed <= available) return absl::OkStatus();
  return BadInput(
      "MEMORY_LIMIT",
      absl::StrFormat("images of %dx%d with these options can need %d MiB, but the server has %d "
                      "MiB for %s; send smaller images, or raise its --memory-limit",
                      terms_.size.width, terms_.size.height, needed >> 20, available >> 20,
                      purpose));
}

absl::Status Job::DecodeUnder(const Control& control, const std::function<absl::Status()>& decode) {
  const auto wanted = [&] { return control.on_progress({.stage = "decode"}); };
  if (!wanted()) return absl::CancelledError();
  const Interruption interruption(wanted);
  const absl::Status status = decode();
  return wanted() ? status : absl::CancelledError();
}

}  // namespace facet
