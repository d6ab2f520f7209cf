// One event's spatial kernel: the grid lines that it reaches, and its values there.
#pragma once

#include <cstring>

#include "stretches.hpp"

namespace th {

enum Spatial { kProduct, kRadial, kCone, kQuartic, kDisc, kGaussian };
constexpr int kLanes = 16, kBatch = 32;

struct Axis {
  const double* lines;
  i64 count;
  double bandwidth, per_unit;  // Lines a unit of length.
  double step, reach;          // Bandwidths from one line to the next, and lines that a kernel reaches.
  double slack;                // A disc's rim is decided point by point, so rounding must not cut it off.

  Axis(const double* at, i64 size, double width, i64 kernel)
      : lines(at), count(size), bandwidth(width), per_unit((size - 1) / (at[size - 1] - at[0])),
        step(1 / (width * per_unit)), reach((kernel == kGaussian ? kBellReach : 1) / step), slack(kernel == kDisc ? 0.5 : 0) {}

  // Whether an event whose bandwidth is `width` times the common one may reach some of these lines.
  bool touches(double coordinate, double width, i64 origin, int size) const {
    const double centre = (coordinate - lines[0]) * per_unit - origin, far = reach * width + slack;
    return centre + far > 0 && centre - far < size - 1;
  }
};

// For a batch of events, the lines of a tile that each reaches, from `first` up to `end`.
struct Windows {
  alignas(64) int first[kBatch], end[kBatch], near[kBatch];
  alignas(64) float offset[kBatch], step[kBatch];  // From the line `near`, for precision.

  TH_INLINE void find(const Axis axis, const double* __restrict coordinate, const double* __restrict width,
                      const double* __restrict per_width, i64 origin, int size) {
    const double start = axis.lines[0], shift = double(origin), most = size, last = size - 1;
    // Compilers vectorise a bound and a conversion only in loops of their own.
    alignas(64) double centre[kBatch], low[kBatch], high[kBatch], middle[kBatch];
    auto within = [](double value, double bottom, double top) {
      value = value > bottom ? value : bottom;
      return value < top ? value : top;
    };
    TH_SIMD for (int i = 0; i < kBatch; ++i) {
      const double at = (coordinate[i] - start) * axis.per_unit - shift, far = axis.reach * width[i] + axis.slack;
      centre[i] = within(at, -1e30, 1e30);
      low[i] = within(at - far + 1, 0, most), high[i] = within(at + far + 1, 0, most), middle[i] = within(at + 0.5, 0, last);
    }
    TH_SIMD for (int i = 0; i < kBatch; ++i) {
      first[i] = static_cast<int>(low[i]), end[i] = static_cast<int>(high[i]), near[i] = static_cast<int>(middle[i]);
      offset[i] = static_cast<float>(centre[i] - near[i]);
      // A hair too long, so that the rim is 0.
      step[i] = static_cast<float>(axis.step * per_width[i] * (1 + 1.3e-7));
    }
  }
};

constexpr float kBellEnd = kBellReach * kBellReach;

// The normal density at a squared distance of at most kBellEnd, to 3e-7 of itself.
TH_INLINE float bell(float square) {
  const int halvings = static_cast<int>(square * 0.72134752f + 0.5f);
  const float x = halvings * 0.693359375f - square * 0.5f - halvings * 2.12194440e-4f;
  const float series = 1 + x * (1 + x * (1 / 2.0f + x * (1 / 6.0f + x * (1 / 24.0f + x * (1 / 120.0f + x * (1 / 720.0f))))));
  return series * static_cast<float>(((1 << 28) >> halvings) & -int(square < kBellEnd)) * float(kBellTop / (1 << 28));
}

// For a product kernel each line's factor, and for a round one its squared distance.
template <int Kernel>
TH_INLINE void profile(const Windows& windows, int event, int from, int to, float* __restrict out) {
  const float offset = windows.offset[event], step = windows.step[event];
  for (int start = from - windows.near[event], stop = to - windows.near[event]; start < stop; start += kLanes, out += kLanes) {
    TH_SIMD for (int i = 0; i < kLanes; ++i) {
      const float u = (static_cast<float>(start + i) - offset) * step, rest = 1 - u * u;
      out[i] = Kernel == kProduct ? (rest > 0 ? 0.75f * rest : 0) : Kernel == kGaussian ? (u * u < kBellEnd ? u * u : kBellEnd) : u * u;
    }
    if constexpr (Kernel == kGaussian) {
      TH_SIMD for (int i = 0; i < kLanes; ++i) out[i] = bell(out[i]);
    }
  }
}

// Adds a kernel, given by its two profiles, to some columns of some rows.
template <int Kernel, int Lanes, int Pitch>
TH_INLINE void add_strip(float* __restrict sums, const float* __restrict fx, const float* __restrict fy, int rows, float weight) {
  constexpr bool product = Kernel == kProduct || Kernel == kGaussian;
  weight *= product ? 1 : (Kernel == kRadial ? 2 : 3) / 3.14159265358979f;
  alignas(64) float own[Lanes];
  TH_SIMD for (int i = 0; i < Lanes; ++i) own[i] = product ? weight * fx[i] : fx[i];
  for (int row = 0; row < rows; ++row, sums += Pitch) {
    const float other = fy[row];
    TH_SIMD for (int i = 0; i < Lanes; ++i) {
      if constexpr (product) {
        sums[i] += own[i] * other;
      } else {
        const float square = own[i] + other;
        const float rest = 1 - (Kernel == kCone ? std::sqrt(square) : square);
        const float inside = rest > 0 ? rest : 0;
        sums[i] += weight * (Kernel == kQuartic ? inside * inside : inside);
      }
    }
  }
}

}  // namespace th
