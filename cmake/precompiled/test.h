// The library headers of tests.

#ifndef FACET_CMAKE_PRECOMPILED_TEST_H_
#define FACET_CMAKE_PRECOMPILED_TEST_H_

#include "base.h"
#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "nlohmann/json.hpp"

#endif  // FACET_CMAKE_PRECOMPILED_TEST_H_
