// Numbers in a file's bytes.

#ifndef FACET_CORE_IO_CODECS_BYTES_H_
#define FACET_CORE_IO_CODECS_BYTES_H_

#include <algorithm>
#include <array>
#include <bit>

namespace facet {

// The caller has checked that there are enough bytes. They need no alignment.
template <typename T>
T LoadNumber(const char* bytes, std::endian order = std::endian::little) {
  std::array<char, sizeof(T)> word;
  std::copy_n(bytes, sizeof(T), word.begin());
  if (order != std::endian::native) std::ranges::reverse(word);
  return std::bit_cast<T>(word);
}

}  // namespace facet

#endif  // FACET_CORE_IO_CODECS_BYTES_H_
