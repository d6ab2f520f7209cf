// Which vertices of a grid are neighbours in a merge tree.
#pragma once

#include "runs.hpp"

namespace th {

// TTK's triangulation, by rising offset.
constexpr int kSteps[7][3] = {{1, 0, 0}, {-1, 1, 0}, {0, 1, 0}, {-1, 0, 1}, {0, 0, 1}, {-1, 1, 1}, {0, 1, 1}};

// Calls work(first, end, offset) for the vertices of a row that have a neighbour along a step.
template <class Work>
TH_INLINE void along(const Shape& shape, i64 row, const int* step, int sign, Work&& work) {
  const i64 dx = sign * step[0], y = row % shape.ny + sign * step[1], z = row / shape.ny + sign * step[2];
  if (y < 0 || y >= shape.ny || z < 0 || z >= shape.nz) return;
  work(row * shape.nx + (dx < 0), (row + 1) * shape.nx - (dx > 0), (z * shape.ny + y - row) * shape.nx + dx);
}

}  // namespace th
