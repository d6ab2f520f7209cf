// Events in time order, and their extent.
#include <cmath>
#include <numeric>

#include "common.hpp"

namespace th {
namespace {

constexpr i64 kPiece = 1 << 17;
constexpr i64 kBuckets = 8192;  // Each day of twenty years gets its own, and needs no more sorting.

struct Column {
  const double* values;
  i64 stride;
  double operator[](i64 row) const { return values[row * stride]; }
};

// Equal parts of a range. A later time never gets an earlier part.
struct Buckets {
  double low, scale, last;
  Buckets(double from, double to, i64 count)
      : low(from), scale(count / (to - from)), last(static_cast<double>(count - 1)) {
    if (!std::isfinite(scale)) scale = 0;
  }
  i64 operator()(double time) const {
    const double part = (time - low) * scale;
    return static_cast<i64>(part > 0 ? (part < last ? part : last) : 0);
  }
};

struct Scratch {
  std::vector<i64> starts, order;
  std::vector<double> copy;
};

void sort_bucket(double* const* columns, i64 width, i64 begin, i64 end, Scratch& scratch) {
  const double* time = columns[0] + begin;
  const i64 count = end - begin;
  if (std::is_sorted(time, time + count)) return;
  const auto [low, high] = std::minmax_element(time, time + count);
  const Buckets bucket(*low, *high, count);
  auto& [starts, order, copy] = scratch;
  starts.assign(count + 1, 0);
  order.resize(count);
  copy.resize(count);
  for (i64 i = 0; i < count; ++i) ++starts[bucket(time[i]) + 1];
  const i64 fullest = *std::max_element(starts.begin(), starts.end());
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  for (i64 i = 0; i < count; ++i) order[starts[bucket(time[i])]++] = i;
  auto earlier = [&](i64 one, i64 other) { return time[one] < time[other]; };
  if (fullest <= 32) {
    for (i64 i = 1; i < count; ++i)
      for (i64 j = i; j > 0 && earlier(order[j], order[j - 1]); --j)
        std::swap(order[j], order[j - 1]);
  } else if (!std::is_sorted(order.begin(), order.end(), earlier)) {
    std::stable_sort(order.begin(), order.end(), earlier);
  }
  for (i64 c = 0; c < width; ++c) {
    std::copy_n(columns[c] + begin, count, copy.begin());
    for (i64 i = 0; i < count; ++i) columns[c][begin + i] = copy[order[i]];
  }
}

}  // namespace
}  // namespace th

using namespace th;

// found = lowest, highest, how many are not finite, how many are not whole.
TH_API int th_extent(const double* values, i64 stride, i64 count, double* found, i64 threads) {
  return guarded([&] {
    check(count >= 0);
    std::mutex lock;
    found[0] = INFINITY, found[1] = -INFINITY, found[2] = found[3] = 0;
    in_pieces(threads, count, kPiece, [&](i64 begin, i64 end) {
      double low = INFINITY, high = -INFINITY, odd = 0, broken = 0;
      vectorised([&] {
        double a = INFINITY, b = -INFINITY, c = 0, d = 0;
#pragma omp simd reduction(min : a) reduction(max : b) reduction(+ : c, d)
        for (i64 i = begin; i < end; ++i) {
          const double value = values[i * stride];
          a = value < a ? value : a;
          b = value > b ? value : b;
          c += value - value == 0 ? 0 : 1;
          d += std::floor(value) == value ? 0 : 1;
        }
        low = a, high = b, odd = c, broken = d;
      });
      std::lock_guard<std::mutex> held(lock);
      found[0] = std::min(found[0], low), found[1] = std::max(found[1], high);
      found[2] += odd, found[3] += broken;
    });
  });
}

// A stable sort of `width` columns by the first, whose values lie in [low, high].
TH_API int th_sort_columns(const double* const* given, const i64* strides, double* const* sorted,
                           i64 width, i64 count, double low, double high, i64 threads) {
  return guarded([&] {
    check(width >= 1 && count >= 0);
    const Column time{given[0], strides[0]};
    const Buckets bucket(low, high, kBuckets);
    const i64 pieces = parts(count, kPiece);
    std::vector<i64> places(pieces * kBuckets), starts(kBuckets + 1);
    in_pieces(threads, count, kPiece, [&](i64 begin, i64 end) {
      i64* own = &places[begin / kPiece * kBuckets];
      for (i64 i = begin; i < end; ++i) {
        check(time[i] >= low && time[i] <= high);
        ++own[bucket(time[i])];
      }
    });
    for (i64 b = 0, total = 0; b < kBuckets; starts[++b] = total) {
      for (i64 piece = 0; piece < pieces; ++piece) {
        const i64 held = places[piece * kBuckets + b];
        places[piece * kBuckets + b] = total;
        total += held;
      }
    }
    in_pieces(threads, count, kPiece, [&](i64 begin, i64 end) {
      i64* own = &places[begin / kPiece * kBuckets];
      std::vector<i64> target(end - begin);
      for (i64 i = begin; i < end; ++i) target[i - begin] = own[bucket(time[i])]++;
      for (i64 c = 0; c < width; ++c) {
        const Column column{given[c], strides[c]};
        for (i64 i = begin; i < end; ++i) sorted[c][target[i - begin]] = column[i];
      }
    });
    std::vector<Scratch> scratch(threads);
    parallel(count > kPiece ? threads : 1, kBuckets / 64, [&](i64 task, i64 worker) {
      for (i64 b = 64 * task; b < 64 * task + 64; ++b) sort_bucket(sorted, width, starts[b], starts[b + 1], scratch[worker]);
    });
  });
}
