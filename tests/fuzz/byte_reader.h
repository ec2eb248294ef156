// Turns a fuzzer's bytes into values.

#ifndef FACET_TESTS_FUZZ_BYTE_READER_H_
#define FACET_TESTS_FUZZ_BYTE_READER_H_

#include <cstdint>
#include <string_view>

namespace facet::fuzz {

// Past the end it reads zeros, so that every input means something.
class ByteReader {
 public:
  explicit ByteReader(std::string_view bytes) : rest_(bytes) {}

  template <typename T>
  T Take() {
    T value = 0;
    rest_.remove_prefix(rest_.copy(reinterpret_cast<char*>(&value), sizeof(value)));
    return value;
  }

  // From 0 to count - 1, for one byte.
  int Choose(int count) { return Take<uint8_t>() % count; }

  std::string_view rest() const { return rest_; }

 private:
  std::string_view rest_;
};

}  // namespace facet::fuzz

#endif  // FACET_TESTS_FUZZ_BYTE_READER_H_
