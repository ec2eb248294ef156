#include "tests/core/io/codecs/reference_png.h"

#include <zlib.h>

#include <algorithm>
#include <cstdlib>
#include <map>
#include <stdexcept>
#include <string>
#include <vector>

namespace facet::test {
namespace {

// The big-endian number in `count` bits, from bit `first` on.
int Bits(std::string_view bytes, int first, int count) {
  int value = 0;
  for (int bit = first; bit < first + count; ++bit) {
    value = value << 1 | (bytes.at(bit / 8) >> (7 - bit % 8) & 1);
  }
  return value;
}

// Chunks of one type are joined.
std::map<std::string_view, std::string> ReadChunks(std::string_view bytes) {
  std::map<std::string_view, std::string> chunks;
  for (bytes.remove_prefix(8); !bytes.empty();) {
    const int length = Bits(bytes, 0, 32);
    chunks[bytes.substr(4, 4)] += bytes.substr(8, length);
    bytes.remove_prefix(length + 12);
  }
  return chunks;
}

std::string Inflate(const std::string& packed) {
  uLongf size = 1 << 16;
  std::string bytes(size, '\0');
  if (uncompress(reinterpret_cast<Bytef*>(bytes.data()), &size,
                 reinterpret_cast<const Bytef*>(packed.data()), packed.size()) != Z_OK) {
    throw std::runtime_error("cannot inflate the PNG");
  }
  return bytes.substr(0, size);
}

int Paeth(int left, int up, int corner) {
  const int guess = left + up - corner;
  return std::min({left, up, corner},
                  [guess](int a, int b) { return std::abs(guess - a) < std::abs(guess - b); });
}

// `line` is the filter's number, then the filtered bytes.
std::string Unfilter(std::string_view line, const std::string& above, int pixel_bytes) {
  const auto at = [](const std::string& row, int i) { return i < 0 ? 0 : Bits(row, 8 * i, 8); };
  std::string row(line.substr(1));
  for (int i = 0; i < std::ssize(row); ++i) {
    const int left = at(row, i - pixel_bytes);
    const int up = at(above, i);
    const int predictions[] = {0, left, up, (left + up) / 2,
                               Paeth(left, up, at(above, i - pixel_bytes))};
    row[i] = static_cast<char>(row[i] + predictions[Bits(line, 0, 8)]);
  }
  return row;
}

struct Pass {
  int x, y, step_x, step_y;
};

std::vector<Pass> Passes(bool interlaced) {
  if (!interlaced) return {{0, 0, 1, 1}};
  return {{0, 0, 8, 8}, {4, 0, 8, 8}, {0, 4, 4, 8}, {2, 0, 4, 4},
          {0, 2, 2, 4}, {1, 0, 2, 2}, {0, 1, 1, 2}};
}

// `samples` are one pixel's as stored, and `key` is the tRNS chunk.
bool IsTransparent(const std::vector<int>& samples, bool palette, const std::string& key) {
  if (palette) return samples[0] < std::ssize(key) && key[samples[0]] == 0;
  if (samples.size() % 2 == 0) return samples.back() == 0;
  std::vector<int> colour;
  for (int at = 0; at < std::ssize(key); at += 2) colour.push_back(Bits(key, 8 * at, 16));
  return samples == colour;
}

}  // namespace

Image ReadPngByTheBook(std::string_view bytes) {
  auto chunks = ReadChunks(bytes);
  const std::string& header = chunks["IHDR"];
  const int width = Bits(header, 0, 32);
  const int height = Bits(header, 32, 32);
  const int depth = Bits(header, 64, 8);
  const bool alpha = Bits(header, 77, 1) != 0;
  const int channels = Bits(header, 78, 1) != 0 ? 3 : 1;
  const bool palette = Bits(header, 79, 1) != 0;
  const int pixel_bits = depth * (palette ? 1 : channels + (alpha ? 1 : 0));
  const auto sample = [&](const std::string& row, int column, int channel) {
    const int stored = Bits(row, column * pixel_bits + (palette ? 0 : channel * depth), depth);
    return palette ? static_cast<float>(Bits(chunks["PLTE"], 24 * stored + 8 * channel, 8)) / 255
                   : static_cast<float>(stored) / static_cast<float>((1 << depth) - 1);
  };

  Image image{std::vector(channels, Raster<float>(width, height, -1)), std::max(depth, 8)};
  image.mask = Raster<uint8_t>(width, height);
  const auto store = [&](const std::string& row, int column, int x, int y) {
    for (int c = 0; c < channels; ++c) image.channels[c](x, y) = sample(row, column, c);
    std::vector<int> stored;
    for (int bit = 0; bit < pixel_bits; bit += depth)
      stored.push_back(Bits(row, column * pixel_bits + bit, depth));
    image.mask(x, y) = IsTransparent(stored, palette, chunks["tRNS"]) ? 0 : 255;
  };
  const std::string data = Inflate(chunks["IDAT"]);
  std::string_view unread = data;
  for (const Pass& pass : Passes(Bits(header, 96, 8) != 0)) {
    const int columns = (width - pass.x + pass.step_x - 1) / pass.step_x;
    std::string row((columns * pixel_bits + 7) / 8, '\0');
    for (int y = pass.y; y < height && columns > 0; y += pass.step_y) {
      row = Unfilter(unread.substr(0, row.size() + 1), row, (pixel_bits + 7) / 8);
      unread.remove_prefix(row.size() + 1);
      for (int column = 0; column < columns; ++column) {
        store(row, column, pass.x + column * pass.step_x, y);
      }
    }
  }
  if (std::ranges::count(image.mask.values(), 0) == 0) image.mask = {};
  return image;
}

}  // namespace facet::test
