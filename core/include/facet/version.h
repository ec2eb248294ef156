// Which release of facet this is.

#ifndef FACET_VERSION_H_
#define FACET_VERSION_H_

#include <string>

namespace facet {

// Of the linked library, such as "0.2.0". A result names its solver's in Summary::version.
std::string Version();

}  // namespace facet

#endif  // FACET_VERSION_H_
