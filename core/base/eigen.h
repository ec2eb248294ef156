// Eigen, set up to give the same bits on every CPU. The core includes it through this file alone.

#ifndef FACET_CORE_BASE_EIGEN_H_
#define FACET_CORE_BASE_EIGEN_H_

// Its own kernels fuse multiply-adds on Arm, and add in an order that depends on the vector size.
#define EIGEN_DONT_VECTORIZE
// Otherwise the linker could swap in a template that the user's program compiled its own way. The
// linter has read Eigen under its own name before it gets here.
#ifndef __CLANGD__
#define Eigen FacetEigen
#endif

#include "Eigen/Cholesky"
#include "Eigen/Core"
#include "Eigen/Geometry"
#include "Eigen/LU"

namespace facet {

// Adds weight * v * v' to the lower triangle, which is all that a Cholesky solve reads. It does so
// in whole vectors, which changes some of the upper triangle too.
template <int kSize>
void AddOuterProduct(double weight, const Eigen::Matrix<double, kSize, 1>& v,
                     Eigen::Matrix<double, kSize, kSize>& sums) {
#pragma GCC unroll 12
  for (int j = 0; j < kSize; ++j) {
    double* column = &sums(0, j);
#pragma omp simd
    for (int i = j / 4 * 4; i < kSize; ++i) column[i] += weight * v.data()[i] * v.data()[j];
  }
}

}  // namespace facet

#endif  // FACET_CORE_BASE_EIGEN_H_
