// Whether a sanitizer has replaced the allocator, which makes measures of memory meaningless.

#ifndef FACET_TESTS_SUPPORT_SANITIZER_H_
#define FACET_TESTS_SUPPORT_SANITIZER_H_

#include <dlfcn.h>

namespace facet::test {

inline bool UnderSanitizer() {
  return dlsym(RTLD_DEFAULT, "__sanitizer_print_stack_trace") != nullptr;
}

}  // namespace facet::test

#endif  // FACET_TESTS_SUPPORT_SANITIZER_H_
