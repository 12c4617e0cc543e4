// The rows of a table of shapes, which has a column for each beat.
#pragma once

#include "detector_constants.hpp"
#include "kernels/buffer.hpp"

namespace latido::LATIDO_ISA {

// The P wave and the QRS, each at unit length, and then the length that the QRS had.
constexpr int kQrsRow = k::p_bins;
constexpr int kSizeRow = kQrsRow + k::qrs_bins;
constexpr int kShapeRows = kSizeRow + 1;

}  // namespace latido::LATIDO_ISA
