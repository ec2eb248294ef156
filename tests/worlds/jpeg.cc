#include "tests/worlds/jpeg.h"

#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <vector>

// This needs <cstdio> before it.
#include <jpeglib.h>

namespace facet::test {

std::string ToJpeg(const Image& image, bool progressive, int quality) {
  jpeg_compress_struct jpeg;
  jpeg_error_mgr errors;
  jpeg.err = jpeg_std_error(&errors);
  jpeg_create_compress(&jpeg);
  unsigned char* buffer = nullptr;
  unsigned long size = 0;  // NOLINT(google-runtime-int): libjpeg's type.
  jpeg_mem_dest(&jpeg, &buffer, &size);
  jpeg.image_width = image.width();
  jpeg.image_height = image.height();
  jpeg.input_components = static_cast<int>(image.channels.size());
  jpeg.in_color_space = jpeg.input_components == 1   ? JCS_GRAYSCALE
                        : jpeg.input_components == 3 ? JCS_RGB
                                                     : JCS_CMYK;
  jpeg_set_defaults(&jpeg);
  jpeg_set_quality(&jpeg, quality, TRUE);
  if (progressive) jpeg_simple_progression(&jpeg);
  jpeg_start_compress(&jpeg, TRUE);
  for (int y = 0; y < image.height(); ++y) {
    std::vector<uint8_t> samples;
    for (int x = 0; x < image.width(); ++x) {
      for (const auto& channel : image.channels)
        samples.push_back(std::lround(255 * channel(x, y)));
    }
    uint8_t* row = samples.data();
    jpeg_write_scanlines(&jpeg, &row, 1);
  }
  jpeg_finish_compress(&jpeg);
  jpeg_destroy_compress(&jpeg);
  std::string bytes(reinterpret_cast<char*>(buffer), size);
  std::free(buffer);
  return bytes;
}

}  // namespace facet::test
