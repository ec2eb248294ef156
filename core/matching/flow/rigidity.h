#ifndef FACET_CORE_MATCHING_FLOW_RIGIDITY_H_
#define FACET_CORE_MATCHING_FLOW_RIGIDITY_H_

#include "core/matching/flow/motion_model.h"  // IWYU pragma: export

#endif  // FACET_CORE_MATCHING_FLOW_RIGIDITY_H_
