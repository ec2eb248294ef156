#ifndef FACET_CORE_PAPER_BRIGHTNESS_TERM_H_
#define FACET_CORE_PAPER_BRIGHTNESS_TERM_H_

#include "core/paper/data_term.h"  // IWYU pragma: export

#endif  // FACET_CORE_PAPER_BRIGHTNESS_TERM_H_
