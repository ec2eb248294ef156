// A facet-server in a process of its own, so that its CPU time can be told from its callers'.

#ifndef FACET_BENCH_LOAD_LOCAL_SERVER_H_
#define FACET_BENCH_LOAD_LOCAL_SERVER_H_

#include <sys/types.h>

#include <string>
#include <thread>

namespace facet::bench {

// It listens on a free loopback port, with the settings in the FACET_ variables of the environment.
class LocalServer {
 public:
  // Throws if it does not start.
  LocalServer();
  LocalServer(const LocalServer&) = delete;
  LocalServer& operator=(const LocalServer&) = delete;
  ~LocalServer();

  const std::string& address() const { return address_; }
  double CpuSeconds() const;

 private:
  void Stop() const;

  pid_t pid_ = 0;
  std::string address_;
  std::jthread log_drain_;
};

}  // namespace facet::bench

#endif  // FACET_BENCH_LOAD_LOCAL_SERVER_H_
