// Dynamic time warping. One series meets many others at once, one in each vector lane.
#include <cmath>

#include "common.hpp"

using namespace th;

// Writes the pairs (0, 1), (0, 2), ..., (1, 2), and so on.
TH_API int th_warping_distances(const double* series, i64 count, i64 steps, double* out, i64 threads) {
  constexpr int kLanes = 16;
  struct alignas(64) Lanes {
    double of[kLanes];
  };
  return guarded([&] {
    check(count >= 0 && steps >= 1);
    parallel(threads, parts(count, kLanes), [&](i64 task, i64) {
      const i64 end = count - task * kLanes, first = std::max<i64>(end - kLanes, 0);
      std::vector<Lanes> others(steps, Lanes{}), row(steps);
      for (i64 other = first; other < end; ++other)
        for (i64 t = 0; t < steps; ++t) others[t].of[other - first] = series[other * steps + t];
      Lanes never;
      std::fill_n(never.of, kLanes, INFINITY);
      for (i64 one = 0; one < end - 1; ++one) {
        std::fill(row.begin(), row.end(), never);
        vectorised([&] {
          for (i64 s = 0; s < steps; ++s) {
            const double value = series[one * steps + s];
            // The lesser of the cells to the left and to the upper left.
            Lanes before = s == 0 ? Lanes{} : never;
            for (i64 t = 0; t < steps; ++t) {
              double* __restrict cell = row[t].of;
              const double* __restrict facing = others[t].of;
              TH_SIMD for (int i = 0; i < kLanes; ++i) {
                const double above = cell[i], gap = value - facing[i];
                const double sum = gap * gap + (before.of[i] < above ? before.of[i] : above);
                before.of[i] = sum < above ? sum : above, cell[i] = sum;
              }
            }
          }
        });
        for (i64 other = std::max(first, one + 1); other < end; ++other)
          out[one * (2 * count - one - 1) / 2 + other - one - 1] = std::sqrt(row[steps - 1].of[other - first]);
      }
    });
  });
}
