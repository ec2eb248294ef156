// Lets a server stop a decoder, which can run for seconds on a large file.

#ifndef FACET_CORE_IO_CODECS_INTERRUPTION_H_
#define FACET_CORE_IO_CODECS_INTERRUPTION_H_

#include <functional>
#include <utility>

namespace facet {

// While it lives, this thread's decoders ask `wanted` every few milliseconds, and give up with some
// error once it says no. It is set aside because C libraries make the calls, from deep inside.
class Interruption {
 public:
  explicit Interruption(std::function<bool()> wanted)
      : wanted_(std::move(wanted)), outer_(std::exchange(current, this)) {}
  Interruption(const Interruption&) = delete;
  Interruption& operator=(const Interruption&) = delete;
  ~Interruption() { current = outer_; }

  static bool Requested() { return current != nullptr && !current->wanted_(); }

 private:
  static inline thread_local const Interruption* current = nullptr;
  const std::function<bool()> wanted_;
  const Interruption* const outer_;
};

}  // namespace facet

#endif  // FACET_CORE_IO_CODECS_INTERRUPTION_H_
