// One camera's pictures, whatever holds them. A frame's number is its place among them, from 0.

#ifndef FACET_CLIENT_CLI_CLIP_FOOTAGE_H_
#define FACET_CLIENT_CLI_CLIP_FOOTAGE_H_

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"

namespace facet {

// Takes a warning that ends in its [CODE].
using WarningSink = std::function<void(const std::string&)>;

class Footage {
 public:
  struct Facts {
    std::string name;                // For messages.
    std::vector<std::string> paths;  // The files that it reads.
    std::optional<int64_t> total;
    bool exact = true;           // A video's header may be a few frames off.
    std::optional<double> rate;  // The frames a second that a video states. It gives no times.
    double pixel_aspect = 1;     // A pixel's width over its height.
  };

  struct Picture {
    std::string bytes;           // An image file. Empty if the frame is missing.
    std::optional<double> time;  // In seconds.
  };

  virtual ~Footage() = default;

  // Nothing past the end. Each call asks for a later frame than the one before.
  virtual absl::StatusOr<std::optional<Picture>> Read(int64_t number, const WarningSink& warn) = 0;
  virtual std::string Name(int64_t number) const = 0;

  const Facts& facts() const { return facts_; }

 protected:
  explicit Footage(Facts facts) : facts_(std::move(facts)) {}

 private:
  const Facts facts_;
};

}  // namespace facet

#endif  // FACET_CLIENT_CLI_CLIP_FOOTAGE_H_
