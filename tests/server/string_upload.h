// A request for a job, from bytes in memory.

#ifndef FACET_TESTS_SERVER_STRING_UPLOAD_H_
#define FACET_TESTS_SERVER_STRING_UPLOAD_H_

#include <cstdint>
#include <string>
#include <utility>

#include "google/protobuf/message.h"
#include "server/jobs/job.h"

namespace facet::test {

class StringUpload final : public Upload {
 public:
  explicit StringUpload(std::string wire) : wire_(std::move(wire)) {}

  int64_t bytes() const override { return std::ssize(wire_); }
  bool ParseInto(google::protobuf::Message& request) override {
    return request.ParseFromString(wire_);
  }

 private:
  std::string wire_;
};

}  // namespace facet::test

#endif  // FACET_TESTS_SERVER_STRING_UPLOAD_H_
