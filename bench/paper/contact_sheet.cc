#include "bench/paper/contact_sheet.h"

#include <stdexcept>

#include "opencv2/imgcodecs.hpp"
#include "opencv2/imgproc.hpp"

namespace facet::bench {
namespace {

constexpr int kTileWidth = 292;
constexpr int kTileHeight = 210;
constexpr int kCaptionHeight = 22;
constexpr int kGap = 4;
constexpr int kQuality = 80;

cv::Mat3b ToBgr(const Raster<Rgb>& picture) {
  cv::Mat3b bgr(picture.height(), picture.width());
  std::ranges::transform(picture.values(), bgr.begin(),
                         [](Rgb pixel) { return cv::Vec3b(pixel.blue, pixel.green, pixel.red); });
  return bgr;
}

}  // namespace

void WriteContactSheet(const std::vector<Tile>& tiles, int columns,
                       const std::filesystem::path& path) {
  const int count = static_cast<int>(tiles.size());
  const cv::Size cell(kTileWidth + kGap, kCaptionHeight + kTileHeight);
  cv::Mat3b sheet((count + columns - 1) / columns * cell.height, columns * cell.width - kGap,
                  cv::Vec3b::all(255));
  for (int i = 0; i < count; ++i) {
    const cv::Rect frame(i % columns * cell.width, i / columns * cell.height + kCaptionHeight,
                         kTileWidth, kTileHeight);
    cv::resize(ToBgr(tiles[i].picture), sheet(frame), frame.size(), 0, 0, cv::INTER_AREA);
    cv::putText(sheet, tiles[i].caption, frame.tl() - cv::Point(0, kGap + 1),
                cv::FONT_HERSHEY_SIMPLEX, 0.42, cv::Scalar::all(0), 1, cv::LINE_AA);
  }
  if (!cv::imwrite(path, sheet, {cv::IMWRITE_JPEG_QUALITY, kQuality, cv::IMWRITE_JPEG_OPTIMIZE, 1}))
    throw std::runtime_error("cannot write " + path.string());
}

}  // namespace facet::bench
