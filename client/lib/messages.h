// The client's own types to and from the API's messages.

#ifndef FACET_CLIENT_LIB_MESSAGES_H_
#define FACET_CLIENT_LIB_MESSAGES_H_

#include "facet/client.h"
#include "facet/v1/partition_service.pb.h"

namespace facet {

v1::DisparityRequest ToDisparityRequest(const Request& request, const CallControl& control);
v1::FlowRequest ToFlowRequest(const Request& request, const CallControl& control);
v1::FlowSequenceRequest ToSequenceRequest(const Frame& frame);
v1::DisparitySequenceRequest ToSequenceRequest(const StereoFrame& frame);
// What only a sequence's first request has.
v1::FlowSequenceRequest TermsOf(const SequenceRequest& request, const CallControl& control);
v1::DisparitySequenceRequest TermsOf(const DisparitySequenceRequest& request,
                                     const CallControl& control);

Progress FromProto(const v1::Progress& message);
ServerInfo FromProto(const v1::GetServerInfoResponse& message);

}  // namespace facet

#endif  // FACET_CLIENT_LIB_MESSAGES_H_
