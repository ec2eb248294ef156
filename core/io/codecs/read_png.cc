#include <png.h>

#include <csetjmp>
#include <cstdio>
#include <cstring>
#include <memory>
#include <new>

#include "core/base/status.h"
#include "core/io/codecs/interruption.h"
#include "core/io/codecs/readers.h"

namespace facet {
namespace {

// Reads stored values: no gamma, profile or background is applied.
class PngReader {
 public:
  explicit PngReader(std::string_view bytes)
      : unread_(bytes),
        png_(png_create_read_struct(PNG_LIBPNG_VER_STRING, this, OnError, OnWarning)),
        info_(png_create_info_struct(png_)) {}
  PngReader(const PngReader&) = delete;
  PngReader& operator=(const PngReader&) = delete;
  ~PngReader() { png_destroy_read_struct(&png_, &info_, nullptr); }

  absl::StatusOr<RasterSize> ReadHeader() {
    if (info_ == nullptr) throw std::bad_alloc();
    FACET_RETURN_IF_ERROR(Guarded([this] {
      png_set_read_fn(png_, this, OnRead);
      // The caller limits the area, with a better message than libpng has for the sides.
      png_set_user_limits(png_, PNG_UINT_31_MAX, PNG_UINT_31_MAX);
      // Skips all ancillary chunks, so that compressed text and profiles are never inflated.
      png_set_keep_unknown_chunks(png_, PNG_HANDLE_CHUNK_NEVER, nullptr, -1);
      png_read_info(png_, info_);
    }));
    return RasterSize{static_cast<int>(png_get_image_width(png_, info_)),
                      static_cast<int>(png_get_image_height(png_, info_))};
  }

  absl::StatusOr<Image> ReadImage() {
    FACET_ASSIGN_OR_RETURN(const RasterSize size, ReadHeader());
    int passes = 1;
    FACET_RETURN_IF_ERROR(Guarded([&] {
      png_set_expand(png_);  // Palettes become colours, tRNS alpha, and depths under 8 become 8.
      passes = png_set_interlace_handling(png_);
      png_read_update_info(png_, info_);
    }));
    const bool alpha = (png_get_color_type(png_, info_) & PNG_COLOR_MASK_ALPHA) != 0;
    Image image = AllocateImage(size, png_get_channels(png_, info_) - (alpha ? 1 : 0),
                                png_get_bit_depth(png_, info_));

    // Interlaced rows build up over the passes. Other files need one row, which stays in the cache.
    const size_t row_bytes = png_get_rowbytes(png_, info_);
    const size_t stride = passes > 1 ? row_bytes : 0;
    const auto rows = std::make_unique_for_overwrite<uint8_t[]>(row_bytes + stride * size.height);
    FACET_RETURN_IF_ERROR(Guarded([&] {
      for (int pass = 1; pass <= passes; ++pass) {
        for (int y = 0; y < size.height; ++y) {
          png_read_row(png_, &rows[y * stride], nullptr);
          if (pass == passes) StoreRow(&rows[y * stride], y, image, alpha);
        }
      }
      png_read_end(png_, nullptr);
    }));
    return image;
  }

 private:
  // libpng reports errors by longjmp, so `step` must not own anything with a destructor.
  template <typename Step>
  absl::Status Guarded(const Step& step) {
    if (setjmp(png_jmpbuf(png_)) != 0) return cut_off_ ? CutOff("PNG") : Damaged("PNG", error_);
    step();
    return absl::OkStatus();
  }

  static void OnRead(png_structp png, png_bytep out, size_t count) {
    auto& self = *static_cast<PngReader*>(png_get_io_ptr(png));
    self.cut_off_ = count > self.unread_.size();
    if (self.cut_off_ || Interruption::Requested()) png_longjmp(png, 1);
    std::memcpy(out, self.unread_.data(), count);
    self.unread_.remove_prefix(count);
  }

  static void OnError(png_structp png, png_const_charp message) {
    auto& self = *static_cast<PngReader*>(png_get_error_ptr(png));
    std::snprintf(self.error_, sizeof(self.error_), "%s", message);
    png_longjmp(png, 1);
  }

  static void OnWarning(png_structp /*png*/, png_const_charp /*message*/) {}

  std::string_view unread_;
  bool cut_off_ = false;
  char error_[128] = {};
  png_structp png_;
  png_infop info_;
};

}  // namespace

absl::StatusOr<RasterSize> ProbePng(std::string_view bytes) {
  return PngReader(bytes).ReadHeader();
}

absl::StatusOr<Image> ReadPng(std::string_view bytes) { return PngReader(bytes).ReadImage(); }

}  // namespace facet
