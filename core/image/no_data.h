// Samples that stand for no data: NaN, infinite and huge ones, and a fill value such as -9999.

#ifndef FACET_CORE_IMAGE_NO_DATA_H_
#define FACET_CORE_IMAGE_NO_DATA_H_

#include "facet/raster.h"

namespace facet {

// Whether any sample is a number that light could have made.
bool HasData(const Image& image);

// Whether MaskNoData would change the image. It is quick for samples from 0 to 1.
bool HasNoDataSamples(const Image& image);

// Masks the pixels that have such a sample, and makes it the darkest of the others.
void MaskNoData(Image& image);

}  // namespace facet

#endif  // FACET_CORE_IMAGE_NO_DATA_H_
