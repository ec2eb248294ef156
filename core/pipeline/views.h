// The two images as the methods want them.

#ifndef FACET_CORE_PIPELINE_VIEWS_H_
#define FACET_CORE_PIPELINE_VIEWS_H_

#include <optional>

#include "core/base/context.h"
#include "facet/options.h"
#include "facet/raster.h"

namespace facet {

// They have the same channels and one stretch. Their masks leave out black borders too, and what
// is masked is painted over, so it influences nothing. An image that is so already is not copied.
class Views {
 public:
  Views(Problem problem, const Image& first, const Image& second, Context& context);

  const Image& first() const { return first_.get(); }
  const Image& second() const { return second_.get(); }

 private:
  struct View {
    const Image& get() const { return changed ? *changed : *given; }
    Image& edit() { return changed ? *changed : changed.emplace(*given); }

    const Image* given;
    std::optional<Image> changed;
  };

  View first_;
  View second_;
};

}  // namespace facet

#endif  // FACET_CORE_PIPELINE_VIEWS_H_
