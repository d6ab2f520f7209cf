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

constexpr int kNeighbours = 14;  // Each step, and then its opposite.

// For each set of higher neighbours, as bits: whether it falls into several parts.
inline const std::vector<unsigned char>& saddle_table() {
  static const auto table = [] {
    auto at = [](int bit, int axis) { return kSteps[bit / 2][axis] * (bit % 2 ? -1 : 1); };
    int touching[kNeighbours] = {};
    for (int one = 0; one < kNeighbours; ++one) {
      for (int other = 0; other < kNeighbours; ++other) {
        for (int step = 0; step < kNeighbours; ++step) {
          auto leads = [&](int axis) { return at(one, axis) + at(step, axis) == at(other, axis); };
          touching[one] |= int(leads(0) && leads(1) && leads(2)) << other;
        }
      }
    }
    std::vector<unsigned char> several(1 << kNeighbours);
    for (int higher = 1; higher < 1 << kNeighbours; ++higher) {
      int part = higher & -higher;
      for (int unseen = part; unseen;) {
        const int fresh = touching[lowest_bit(unseen)] & higher & ~part;
        part |= fresh, unseen = (unseen & (unseen - 1)) | fresh;
      }
      several[higher] = part != higher;
    }
    return several;
  }();
  return table;
}

}  // namespace th
