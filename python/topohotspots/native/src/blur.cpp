// A Gaussian blur from a coarse lattice to a finer grid, one axis at a time.
#include <cstring>

#include "stamps.hpp"

namespace th {
namespace {

constexpr int kAtOnce = 4, kWide = kAtOnce * kLanes;

// For each group of a grid's lines: the lattice's lines in reach, and their weights, line by line.
struct Taps {
  std::vector<i64> first, starts{0};
  std::vector<float> weights;
  i64 group;

  Taps(const double* lattice, i64 count, const double* grid, i64 lines, i64 together, double deviation) : group(together) {
    const double reach = kBellReach * deviation, top = kBellTop * (lattice[1] - lattice[0]) / deviation;
    for (i64 line = 0; line < lines; line += group) {
      const double* from = std::lower_bound(lattice, lattice + count, grid[line] - reach);
      const double* to = std::upper_bound(from, lattice + count, grid[std::min(line + group, lines) - 1] + reach);
      first.push_back(from - lattice), starts.push_back(starts.back() + (to - from));
      for (; from < to; ++from) {
        for (i64 own = line; own < line + group; ++own) {
          const double u = own < lines ? (grid[own] - *from) / deviation : kBellReach;
          weights.push_back(std::abs(u) < kBellReach ? static_cast<float>(top * std::exp(-u * u / 2)) : 0);
        }
      }
    }
  }
  i64 count(i64 index) const { return starts[index + 1] - starts[index]; }
  const float* of(i64 index) const { return weights.data() + starts[index] * group; }
};

TH_INLINE void blur_rows(const float* in, i64 columns, i64 rows, const Taps& taps, float* out, i64 pitch) {
  for (i64 row = 0; row < rows; row += kAtOnce) {
    for (i64 group = 0; group < i64(taps.first.size()); ++group) {
      const float *weight = taps.of(group), *lines[kAtOnce];
      for (int r = 0; r < kAtOnce; ++r) lines[r] = in + std::min(row + r, rows - 1) * columns + taps.first[group];
      alignas(64) float sum[kAtOnce][kLanes] = {};
      for (i64 tap = 0, count = taps.count(group); tap < count; ++tap, weight += kLanes) {
        for (int r = 0; r < kAtOnce; ++r) {
          const float value = lines[r][tap];
          TH_SIMD for (int i = 0; i < kLanes; ++i) sum[r][i] += value * weight[i];
        }
      }
      for (int r = 0; r < kAtOnce; ++r) std::memcpy(out + (row + r) * pitch + group * kLanes, sum[r], sizeof sum[r]);
    }
  }
}

TH_INLINE void blur_columns(const float* in, i64 pitch, const Taps& taps, float* out, i64 nx) {
  for (i64 row = 0; row < i64(taps.first.size()); ++row, out += nx) {
    for (i64 start = 0; start < nx; start += kWide) {
      const float *weight = taps.of(row), *line = in + taps.first[row] * pitch + start;
      alignas(64) float sum[kWide] = {};
      for (i64 tap = 0, count = taps.count(row); tap < count; ++tap, line += pitch)
        for (int i = 0; i < kWide; ++i) sum[i] += weight[tap] * line[i];
      std::memcpy(out + start, sum, std::min<i64>(kWide, nx - start) * sizeof(float));
    }
  }
}

}  // namespace
}  // namespace th

using namespace th;

// `in` is steps × rows × columns on an even lattice, and `out` is steps × ny × nx.
TH_API int th_blur(const float* in, i64 steps, const double* lattice_x, i64 columns, const double* lattice_y, i64 rows,
                   const double* grid_x, i64 nx, const double* grid_y, i64 ny, double deviation,
                   float* out, i64 threads) {
  return guarded([&] {
    check(steps >= 0 && columns >= 2 && rows >= 2 && nx >= 1 && ny >= 1 && deviation > 0);
    const Taps across(lattice_x, columns, grid_x, nx, kLanes, deviation), along(lattice_y, rows, grid_y, ny, 1, deviation);
    const i64 pitch = parts(nx, kWide) * kWide;
    in_pieces(threads, steps, parts(1 << 19, nx * ny), [&](i64 begin, i64 end) {
      std::vector<float> half((rows + kAtOnce) * pitch + kLanes);
      float* const aligned = half.data() + (64 - reinterpret_cast<std::uintptr_t>(half.data()) % 64) % 64 / sizeof(float);
      vectorised([&] {
        for (i64 step = begin; step < end; ++step) {
          blur_rows(in + step * rows * columns, columns, rows, across, aligned, pitch);
          blur_columns(aligned, pitch, along, out + step * nx * ny, nx);
        }
      });
    });
  });
}
