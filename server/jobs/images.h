// The images of a request: checked by their headers first, and decoded later.

#ifndef FACET_SERVER_JOBS_IMAGES_H_
#define FACET_SERVER_JOBS_IMAGES_H_

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <variant>

#include "core/base/status.h"
#include "core/io/decode.h"
#include "facet/solve.h"
#include "facet/v1/image.pb.h"

namespace facet {

struct NamedImage {
  std::string name;  // How errors speak of it, such as `left`.
  const v1::Image& image;
};

// Points into their message.
class RequestImages {
 public:
  // Takes one view or two. With `side_by_side`, the first of two holds both.
  static absl::StatusOr<RequestImages> Parse(std::span<const NamedImage> views, bool side_by_side,
                                             int64_t max_pixels);
  // It must have the size of a view, which an error calls `view_name`.
  absl::Status AddMask(const NamedImage& mask, std::string_view view_name);

  RasterSize size() const { return size_; }  // Of one view.
  std::string view_name() const { return (halves_ ? "each view in " : "") + first_.name; }

  // This thread's Interruption stops it.
  absl::Status DecodeInto(Inputs& inputs, int threads) const;

 private:
  struct Source {
    std::string name;
    std::variant<std::string_view, RawPixels> bytes;  // An encoded file, or raw pixels.
    RasterSize size;
  };

  absl::StatusOr<Source> Probe(const NamedImage& named) const;
  absl::StatusOr<Image> Decode(const Source& source) const;

  int64_t max_pixels_ = 0;
  RasterSize size_;
  Source first_;
  bool halves_ = false;  // The views are the two halves of the first.
  std::optional<Source> second_;
  std::optional<Source> mask_;
};

}  // namespace facet

#endif  // FACET_SERVER_JOBS_IMAGES_H_
