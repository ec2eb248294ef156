#ifndef FACET_CORE_MATCHING_FLOW_DENSE_VARIATIONAL_H_
#define FACET_CORE_MATCHING_FLOW_DENSE_VARIATIONAL_H_

#include "core/matching/flow/dense/refinement.h"  // IWYU pragma: export

#endif  // FACET_CORE_MATCHING_FLOW_DENSE_VARIATIONAL_H_
