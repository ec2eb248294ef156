// The library headers of code that uses gRPC.

#ifndef FACET_CMAKE_PRECOMPILED_RPC_H_
#define FACET_CMAKE_PRECOMPILED_RPC_H_

#include "base.h"
#include "google/protobuf/descriptor.h"
#include "google/protobuf/message.h"
#include "google/protobuf/repeated_field.h"
#include "grpcpp/generic/async_generic_service.h"
#include "grpcpp/grpcpp.h"
#include "grpcpp/impl/codegen/proto_utils.h"

#endif  // FACET_CMAKE_PRECOMPILED_RPC_H_
