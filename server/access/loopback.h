// Where plain text is safe, for the server that listens and for the client that sends a token.

#ifndef FACET_SERVER_ACCESS_LOOPBACK_H_
#define FACET_SERVER_ACCESS_LOOPBACK_H_

#include <arpa/inet.h>

#include <algorithm>
#include <string>
#include <string_view>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_split.h"

namespace facet {

// For HOST or HOST:PORT. No name is looked up.
inline bool IsLoopbackHost(std::string host) {
  in6_addr ip6 = {};
  const auto is_ip6 = [&] { return inet_pton(AF_INET6, host.c_str(), &ip6) == 1; };
  if (!is_ip6()) {
    const size_t colon = host.find_last_not_of("0123456789");
    if (colon != std::string::npos && host[colon] == ':') host.resize(colon);
    if (host.starts_with('[') && host.ends_with(']')) host = host.substr(1, host.size() - 2);
  }
  if (is_ip6()) {
    return IN6_IS_ADDR_LOOPBACK(&ip6) ||
           (IN6_IS_ADDR_V4MAPPED(&ip6) && ip6.s6_addr[12] == IN_LOOPBACKNET);
  }
  in_addr ip = {};
  if (inet_pton(AF_INET, host.c_str(), &ip) == 1) return ntohl(ip.s_addr) >> 24 == IN_LOOPBACKNET;
  return absl::AsciiStrToLower(host) == "localhost";
}

// Whether one of gRPC's addresses is sure to stay on this machine. One that names its own DNS
// server, as in dns://SERVER/localhost, is not.
inline bool IsLoopback(std::string_view address) {
  if (address.starts_with("unix:") || address.starts_with("unix-abstract:")) return true;
  const bool is_list = address.starts_with("ipv4:") || address.starts_with("ipv6:");
  if (is_list || address.starts_with("dns:")) {
    address.remove_prefix(address.find(':') + 1);
    if (address.starts_with("///")) address.remove_prefix(3);
  }
  const std::string text(address);
  if (!is_list) return IsLoopbackHost(text);
  const std::vector<std::string> hosts = absl::StrSplit(text, ',');
  return std::ranges::all_of(hosts, IsLoopbackHost);
}

}  // namespace facet

#endif  // FACET_SERVER_ACCESS_LOOPBACK_H_
