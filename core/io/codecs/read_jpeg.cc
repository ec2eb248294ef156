#include <algorithm>
#include <csetjmp>
#include <cstdio>
#include <vector>

// These need <cstdio> before them, and this order.
// clang-format off
#include <jpeglib.h>
#include <jerror.h>
// clang-format on

#include "core/base/status.h"
#include "core/io/codecs/readers.h"

namespace facet {
namespace {

// Encoders write about ten. Each costs a pass over the image, however few bytes it has.
constexpr int kMaxScans = 100;

class JpegReader {
 public:
  explicit JpegReader(std::string_view bytes) : bytes_(bytes) {
    jpeg_.err = jpeg_std_error(&errors_);
    jpeg_.client_data = this;
    errors_.error_exit = Abort;
    errors_.emit_message = OnMessage;
    progress_.progress_monitor = OnProgress;
  }
  JpegReader(const JpegReader&) = delete;
  JpegReader& operator=(const JpegReader&) = delete;
  ~JpegReader() { jpeg_destroy_decompress(&jpeg_); }

  absl::StatusOr<RasterSize> ReadHeader() {
    FACET_RETURN_IF_ERROR(Guarded([this] {
      jpeg_create_decompress(&jpeg_);
      jpeg_.progress = &progress_;
      jpeg_mem_src(&jpeg_, reinterpret_cast<const uint8_t*>(bytes_.data()), bytes_.size());
      jpeg_read_header(&jpeg_, TRUE);
    }));
    if (jpeg_.out_color_space != JCS_GRAYSCALE && jpeg_.out_color_space != JCS_RGB) {
      return Unsupported("JPEG", "colours other than grey or RGB, such as CMYK");
    }
    return RasterSize{static_cast<int>(jpeg_.image_width), static_cast<int>(jpeg_.image_height)};
  }

  absl::StatusOr<Image> ReadImage() {
    FACET_ASSIGN_OR_RETURN(const RasterSize size, ReadHeader());
    Image image = AllocateImage(size, jpeg_.num_components, /*bit_depth=*/8);
    std::vector<uint8_t> samples(static_cast<size_t>(size.width) * image.channels.size());
    FACET_RETURN_IF_ERROR(Guarded([&] {
      jpeg_start_decompress(&jpeg_);
      for (int y = 0; y < size.height; ++y) {
        uint8_t* row = samples.data();
        jpeg_read_scanlines(&jpeg_, &row, 1);
        StoreRow(row, y, image);
      }
      jpeg_finish_decompress(&jpeg_);
    }));
    return image;
  }

 private:
  // Errors leave libjpeg by longjmp, so `step` must not own anything with a destructor.
  template <typename Step>
  absl::Status Guarded(const Step& step) {
    if (setjmp(on_error_) != 0) return Failure();
    step();
    return absl::OkStatus();
  }

  absl::Status Failure() {
    if (jpeg_.input_scan_number > kMaxScans) return Damaged("JPEG", "too many scans");
    if (errors_.msg_code == JWRN_JPEG_EOF) return CutOff("JPEG");
    if (errors_.msg_code == JERR_BAD_PRECISION)
      return Unsupported("JPEG", "samples of other than 8 bits");
    if (errors_.msg_code == JERR_SOF_UNSUPPORTED)
      return Unsupported("JPEG", "a rare kind of compression");
    char message[JMSG_LENGTH_MAX];
    errors_.format_message(reinterpret_cast<j_common_ptr>(&jpeg_), message);
    return Damaged("JPEG", message);
  }

  static JpegReader& Self(j_common_ptr jpeg) {
    return *static_cast<JpegReader*>(jpeg->client_data);
  }

  static void Abort(j_common_ptr jpeg) { std::longjmp(Self(jpeg).on_error_, 1); }

  // libjpeg only warns when it makes up pixels, so warnings are errors. The exceptions lose
  // nothing, and webcams and phones cause them routinely.
  static void OnMessage(j_common_ptr jpeg, int level) {
    constexpr int kHarmless[] = {JWRN_EXTRANEOUS_DATA, JWRN_JFIF_MAJOR, JWRN_NOT_SEQUENTIAL};
    if (level < 0 && std::ranges::count(kHarmless, jpeg->err->msg_code) == 0) Abort(jpeg);
  }

  static void OnProgress(j_common_ptr jpeg) {
    if (Self(jpeg).jpeg_.input_scan_number > kMaxScans || Interruption::Requested()) Abort(jpeg);
  }

  std::string_view bytes_;
  jpeg_decompress_struct jpeg_ = {};
  jpeg_error_mgr errors_ = {};
  jpeg_progress_mgr progress_ = {};
  std::jmp_buf on_error_ = {};
};

}  // namespace

absl::StatusOr<RasterSize> ProbeJpeg(std::string_view bytes) {
  return JpegReader(bytes).ReadHeader();
}

absl::StatusOr<Image> ReadJpeg(std::string_view bytes) { return JpegReader(bytes).ReadImage(); }

}  // namespace facet
