// A result to and from the parts in which it travels.

#ifndef FACET_PROTO_CONVERT_RESULT_H_
#define FACET_PROTO_CONVERT_RESULT_H_

#include <cstddef>
#include <deque>
#include <functional>
#include <memory>

#include "absl/status/statusor.h"
#include "facet/result.h"
#include "facet/v1/result.pb.h"

namespace facet {

// No response is larger than this.
inline constexpr size_t kMaxResponseBytes = size_t{1} << 20;

// Those of a request that chooses none.
v1::RasterChoice AllRasters();

// Makes each part when it is asked for, so that a result is never in memory twice.
class ResultSplitter {
 public:
  struct Part;
  // Adds to the part what still fits of one field, and returns whether it has nothing left.
  using Sender = std::function<bool(Part&)>;

  ResultSplitter(Result result, const v1::RasterChoice& rasters);

  // True once the part with the summary has been taken.
  bool done() const { return senders_.empty(); }
  v1::Result Next();

 private:
  std::unique_ptr<Result> result_;  // The senders point into it.
  v1::Result header_;  // What the next part starts from: the small fields at first, then nothing.
  std::deque<Sender> senders_;
};

// The result from its merged parts. Rasters that were not sent stay empty. Fails with the reason
// REPLY_MALFORMED if the parts do not add up.
absl::StatusOr<Result> FromProto(const v1::Result& message);

}  // namespace facet

#endif  // FACET_PROTO_CONVERT_RESULT_H_
