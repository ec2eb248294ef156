#include "server/job_image.h"

#include <atomic>
#include <chrono>
#include <future>

#include "absl/cleanup/cleanup.h"
#include "core/io/codecs/interruption.h"
#include "core/io/views.h"
#include "core/pipeline/check_inputs.h"
#include "facet/io.h"

namespace facet {
namespace {

absl::StatusOr<RawPixels> ParseRaw(const v1::RawPixels& raw, int64_t max_pixels) {
  if (raw.layout() == v1::PIXEL_LAYOUT_UNSPECIFIED || !v1::PixelLayout_IsValid(raw.layout())) {
    return BadInput("PIXELS_INVALID", "`layout` is unset or unknown; set it to a PixelLayout");
  }
  const RawPixels pixels = {.data = raw.data(),
                            .width = raw.width(),
                            .height = raw.height(),
                            .stride = raw.stride(),
                            // The same order, after the message's unspecified zero.
                            .layout = static_cast<PixelLayout>(raw.layout() - 1)};
  FACET_RETURN_IF_ERROR(CheckRawPixels(pixels, max_pixels));
  return pixels;
}

}  // namespace

absl::StatusOr<JobImage> ParseImage(const std::string& subject, const v1::Image& image,
                                    int64_t max_pixels) {
  if (image.has_encoded()) {
    FACET_ASSIGN_OR_RETURN(const RasterSize size,
                           Blame(subject, ProbeImage(image.encoded(), max_pixels)));
    return JobImage{subject, image.encoded(), size};
  }
  if (image.has_raw()) {
    FACET_ASSIGN_OR_RETURN(const RawPixels pixels,
                           Blame(subject, ParseRaw(image.raw(), max_pixels)));
    return JobImage{subject, pixels, {pixels.width, pixels.height}};
  }
  return BadInput("IMAGE_MISSING", subject + " is missing; set its `encoded` or its `raw`");
}

absl::StatusOr<JobImage> ParseMask(const std::string& subject, const v1::Image& mask,
                                   const std::string& view, RasterSize size, int64_t max_pixels) {
  FACET_ASSIGN_OR_RETURN(JobImage parsed, ParseImage(subject, mask, max_pixels));
  FACET_RETURN_IF_ERROR(CheckSameSize("IMAGE_SIZE_MISMATCH", subject, parsed.size, view, size));
  return parsed;
}

absl::StatusOr<Image> Decode(const JobImage& image, int64_t max_pixels) {
  const auto* raw = std::get_if<RawPixels>(&image.bytes);
  return Blame(image.subject,
               raw != nullptr ? DecodeRawPixels(*raw, max_pixels)
                              : DecodeImage(std::get<std::string_view>(image.bytes), max_pixels));
}

absl::StatusOr<std::array<Image, 2>> DecodeAtOnce(const JobImage& first, const JobImage& second,
                                                  int64_t max_pixels) {
  std::atomic<bool> wanted = true;
  // It is deferred only if no thread can be had.
  std::future<absl::StatusOr<Image>> other = std::async([&] {
    const Interruption interruption([&] { return wanted.load(); });
    return Decode(second, max_pixels);
  });
  const absl::Cleanup abandon = [&] { wanted = false; };
  std::array<Image, 2> images;
  FACET_ASSIGN_OR_RETURN(images[0], Decode(first, max_pixels));
  while (other.wait_for(std::chrono::milliseconds(5)) == std::future_status::timeout) {
    if (Interruption::Requested()) return absl::CancelledError();
  }
  FACET_ASSIGN_OR_RETURN(images[1], other.get());
  return images;
}

absl::Status DecodeMask(const std::optional<JobImage>& mask, int64_t max_pixels, Image& image) {
  if (!mask) return absl::OkStatus();
  FACET_ASSIGN_OR_RETURN(const Image decoded, Decode(*mask, max_pixels));
  ApplyMask(decoded, image);
  return absl::OkStatus();
}

}  // namespace facet
