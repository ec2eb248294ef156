#include <webp/decode.h>

#include <algorithm>
#include <memory>
#include <new>

#include "core/base/status.h"
#include "core/io/codecs/readers.h"

namespace facet {
namespace {

const uint8_t* Data(std::string_view bytes) {
  return reinterpret_cast<const uint8_t*>(bytes.data());
}

absl::Status ToStatus(VP8StatusCode code) {
  if (code == VP8_STATUS_OK) return absl::OkStatus();
  if (code == VP8_STATUS_OUT_OF_MEMORY) throw std::bad_alloc();
  if (code == VP8_STATUS_SUSPENDED || code == VP8_STATUS_NOT_ENOUGH_DATA) return CutOff("WebP");
  return Damaged("WebP", "invalid data");
}

}  // namespace

absl::StatusOr<RasterSize> ProbeWebp(std::string_view bytes) {
  WebPBitstreamFeatures features;
  FACET_RETURN_IF_ERROR(ToStatus(WebPGetFeatures(Data(bytes), bytes.size(), &features)));
  if (features.has_animation != 0) return Unsupported("WebP", "an animation");
  return RasterSize{features.width, features.height};
}

absl::StatusOr<Image> ReadWebp(std::string_view bytes) {
  // libwebp is content with the pixels, but the orientation comes after them.
  if (LoadNumber<uint32_t>(&bytes[4]) > bytes.size() - 8) return CutOff("WebP");
  FACET_ASSIGN_OR_RETURN(const RasterSize size, ProbeWebp(bytes));
  const size_t stride = size_t{4} * size.width;
  const auto rows = std::make_unique_for_overwrite<uint8_t[]>(stride * size.height);
  const std::unique_ptr<WebPIDecoder, decltype(&WebPIDelete)> decoder(
      WebPINewRGB(MODE_RGBA, rows.get(), stride * size.height, static_cast<int>(stride)),
      WebPIDelete);
  if (decoder == nullptr) throw std::bad_alloc();

  // libwebp has no callback, so it is shown the file a step at a time.
  constexpr size_t kStepBytes = 64 << 10;
  VP8StatusCode code = VP8_STATUS_SUSPENDED;
  for (size_t shown = 0; code == VP8_STATUS_SUSPENDED && shown < bytes.size();) {
    if (Interruption::Requested()) return absl::CancelledError();
    shown = std::min(shown + kStepBytes, bytes.size());
    code = WebPIUpdate(decoder.get(), Data(bytes), shown);
  }
  FACET_RETURN_IF_ERROR(ToStatus(code));

  Image image = AllocateImage(size, /*channels=*/3, /*bit_depth=*/8);
  for (int y = 0; y < size.height; ++y) {
    if (Interruption::Requested()) return absl::CancelledError();
    StoreRow(&rows[y * stride], y, image, /*alpha=*/true);
  }
  return image;
}

}  // namespace facet
