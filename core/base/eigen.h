// Eigen, set up to give the same bits on every CPU. The core includes it through this file alone.

#ifndef FACET_CORE_BASE_EIGEN_H_
#define FACET_CORE_BASE_EIGEN_H_

#include <array>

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

// Row by row, as the matrices in arrays are.
using Matrix3 = Eigen::Matrix<double, 3, 3, Eigen::RowMajor>;

inline std::array<double, 9> ArrayOf(const Matrix3& matrix) {
  std::array<double, 9> array;
  Matrix3::Map(array.data()) = matrix;
  return array;
}

}  // namespace facet

#endif  // FACET_CORE_BASE_EIGEN_H_
