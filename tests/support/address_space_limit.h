// A stand-in for a system that has few threads left.

#ifndef FACET_TESTS_SUPPORT_ADDRESS_SPACE_LIMIT_H_
#define FACET_TESTS_SUPPORT_ADDRESS_SPACE_LIMIT_H_

#include <sys/resource.h>
#include <unistd.h>

#include <fstream>

namespace facet::test {

// While it lives, the address space can grow by `bytes` only, and each thread's stack counts.
// Programs started meanwhile inherit the limit. Sanitizers cannot work under it.
class AddressSpaceLimit {
 public:
  explicit AddressSpaceLimit(rlim_t bytes) {
    rlim_t pages = 0;
    std::ifstream("/proc/self/statm") >> pages;
    getrlimit(RLIMIT_AS, &old_limit_);
    const rlimit limit = {pages * getpagesize() + bytes, old_limit_.rlim_max};
    setrlimit(RLIMIT_AS, &limit);
  }
  AddressSpaceLimit(const AddressSpaceLimit&) = delete;
  AddressSpaceLimit& operator=(const AddressSpaceLimit&) = delete;
  ~AddressSpaceLimit() { setrlimit(RLIMIT_AS, &old_limit_); }

 private:
  rlimit old_limit_ = {};
};

}  // namespace facet::test

#endif  // FACET_TESTS_SUPPORT_ADDRESS_SPACE_LIMIT_H_
