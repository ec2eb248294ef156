#include "server/jobs/images.h"

#include <atomic>
#include <chrono>
#include <future>
#include <utility>

#include "absl/cleanup/cleanup.h"
#include "core/io/decode.h"
#include "core/pipeline/check_inputs.h"
#include "facet/io.h"

namespace facet {

absl::StatusOr<RequestImages> RequestImages::Parse(std::span<const NamedImage> views,
                                                   bool side_by_side, int64_t max_pixels) {
  RequestImages images;
  images.max_pixels_ = max_pixels;
  Source& first = images.first_;
  FACET_ASSIGN_OR_RETURN(first, images.Probe(views[0]));
  images.size_ = first.size;
  if (views.size() == 1) return images;
  if (!side_by_side) {
    FACET_ASSIGN_OR_RETURN(const Source second, images.Probe(views[1]));
    FACET_RETURN_IF_ERROR(
        CheckSameSize("IMAGE_SIZE_MISMATCH", first.name, first.size, second.name, second.size));
    images.second_ = second;
  } else if (views[1].image.source_case() != v1::Image::SOURCE_NOT_SET) {
    return BadInput("IMAGE_INVALID",
                    "with `side_by_side`, `left` holds both views; leave out `right`");
  } else if (const auto pictures = SplitMpo(views[0].image.encoded())) {
    first.bytes = (*pictures)[0];
    images.second_ = Source{first.name, (*pictures)[1], first.size};
  } else if (first.size.width % 2 == 0) {
    images.halves_ = true;
    images.size_.width /= 2;
  } else {
    return BadInput(
        "IMAGE_INVALID",
        "%s is %dx%d, but `side_by_side` needs an even width; crop it to two views of one size",
        first.name, first.size.width, first.size.height);
  }
  return images;
}

absl::Status RequestImages::AddMask(const NamedImage& mask, std::string_view view_name) {
  FACET_ASSIGN_OR_RETURN(const Source source, Probe(mask));
  mask_ = source;
  return CheckSameSize("IMAGE_SIZE_MISMATCH", source.name, source.size, view_name, size_);
}

absl::StatusOr<RequestImages::Source> RequestImages::Probe(const NamedImage& named) const {
  const auto& [name, image] = named;
  if (image.has_encoded()) {
    FACET_ASSIGN_OR_RETURN(const RasterSize size,
                           About(name, ProbeImage(image.encoded(), max_pixels_)));
    return Source{name, image.encoded(), size};
  }
  if (!image.has_raw())
    return BadInput("IMAGE_MISSING", name + " is missing; set its `encoded` or its `raw`");
  const v1::RawPixels& raw = image.raw();
  if (raw.layout() == v1::PIXEL_LAYOUT_UNSPECIFIED || !v1::PixelLayout_IsValid(raw.layout())) {
    return BadInput("PIXELS_INVALID",
                    name + ": `layout` is unset or unknown; set it to a PixelLayout");
  }
  const RawPixels pixels = {.data = raw.data(),
                            .width = raw.width(),
                            .height = raw.height(),
                            .stride = raw.stride(),
                            // The same order, after the message's unspecified zero.
                            .layout = static_cast<PixelLayout>(raw.layout() - 1)};
  FACET_RETURN_IF_ERROR(About(name, CheckRawPixels(pixels, max_pixels_)));
  return Source{name, pixels, {pixels.width, pixels.height}};
}

absl::StatusOr<Image> RequestImages::Decode(const Source& source) const {
  const auto* raw = std::get_if<RawPixels>(&source.bytes);
  return About(source.name,
               raw != nullptr ? DecodeRawPixels(*raw, max_pixels_)
                              : DecodeImage(std::get<std::string_view>(source.bytes), max_pixels_));
}

absl::Status RequestImages::DecodeInto(Inputs& inputs, int threads) const {
  std::atomic<bool> wanted = true;
  std::future<absl::StatusOr<Image>> beside;  // The second view, while this thread has the first.
  if (second_ && threads > 1) {
    // It is deferred only if no thread can be had.
    beside = std::async([&, &second = *second_] {
      const Interruption interruption([&] { return wanted.load(); });
      return Decode(second);
    });
  }
  const absl::Cleanup abandon = [&] { wanted = false; };
  FACET_ASSIGN_OR_RETURN(inputs.first, Decode(first_));
  while (beside.valid() &&
         beside.wait_for(std::chrono::milliseconds(5)) == std::future_status::timeout) {
    if (Interruption::Requested()) return absl::CancelledError();
  }
  if (second_) {
    FACET_ASSIGN_OR_RETURN(inputs.second, beside.valid() ? beside.get() : Decode(*second_));
  } else if (halves_) {
    auto [left, right] = SplitSideBySide(std::move(inputs.first));
    inputs.first = std::move(left);
    inputs.second = std::move(right);
  }
  if (!mask_) return absl::OkStatus();
  FACET_ASSIGN_OR_RETURN(const Image mask, Decode(*mask_));
  ApplyMask(mask, inputs.first);
  return absl::OkStatus();
}

}  // namespace facet
