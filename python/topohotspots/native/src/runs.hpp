// The connected parts of a thresholded image, as runs along x. Diagonal neighbours touch.
#pragma once

#include <cmath>
#include <cstring>
#include <numeric>
#ifndef __GNUC__
#include <intrin.h>
#endif

#include "common.hpp"

namespace th {

struct Shape {
  i64 nx, ny, nz;
  explicit Shape(const i64* counts) : nx(counts[0]), ny(counts[1]), nz(counts[2]) {
    check(nx >= 1 && ny >= 1 && nz >= 1 && nx <= kMostVertices / ny / nz);
  }
  i64 size() const { return nx * ny * nz; }
};

struct Run {
  i32 row, begin, end, part;
};

// 64 bytes that are 0 or 1, as the bits of one number.
TH_INLINE std::uint64_t packed(const unsigned char* bytes) {
  std::uint64_t bits = 0, eight;
  for (int i = 0; i < 8; ++i) std::memcpy(&eight, bytes + 8 * i, 8), bits |= eight * 0x0102040810204080u >> 56 << 8 * i;
  return bits;
}

TH_INLINE int lowest_bit(std::uint64_t bits) {
#ifdef __GNUC__
  return __builtin_ctzll(bits);
#else
  unsigned long index;
  return _BitScanForward64(&index, bits), int(index);
#endif
}

class Runs {
 public:
  std::vector<Run> all;
  i32 count = 0;  // Parts, numbered by their first vertex.

  explicit Runs(const Shape& shape) : shape_(shape) {}

  template <class T>
  void label(const T* values, double level) {
    find(values, level);
    leader_.resize(all.size());
    std::iota(leader_.begin(), leader_.end(), 0);
    const i64 ny = shape_.ny;
    for (i64 row = 0, y = 0; row < ny * shape_.nz; ++row, y = y + 1 < ny ? y + 1 : 0) {
      if (starts_[row] == starts_[row + 1]) continue;
      if (y > 0) join(row, row - 1);
      for (i64 dy = -1; dy <= 1 && row >= ny; ++dy)
        if (y + dy >= 0 && y + dy < ny) join(row, row - ny + dy);
    }
    count = 0;
    for (i32 run = 0; run < static_cast<i32>(all.size()); ++run) {
      const i32 root = find_root(leader_, run);
      all[run].part = root == run ? count++ : all[root].part;
    }
  }

  // -1 outside.
  i32 part_at(i64 vertex) const {
    const i32 row = i32(vertex) / i32(shape_.nx), x = i32(vertex - row * shape_.nx);
    const auto end = all.begin() + starts_[row + 1];
    const auto run = std::partition_point(all.begin() + starts_[row], end, [&](const Run& own) { return own.end <= x; });
    return run != end && run->begin <= x ? run->part : -1;
  }

  template <class Value>
  void paint(i32* out, Value&& value) const {
    for (const Run& run : all)
      std::fill_n(out + run.row * shape_.nx + run.begin, run.end - run.begin, value(run.part));
  }

 private:
  template <class T>
  void find(const T* values, double level) {
    // The least number of the field's own type that reaches the level.
    constexpr T most = std::numeric_limits<T>::max(), beyond = std::numeric_limits<T>::infinity();
    T bound = level > most ? beyond : level < -most ? -beyond : static_cast<T>(level);
    if (bound < level) bound = std::nextafter(bound, beyond);
    const i64 nx = shape_.nx, rows = shape_.ny * shape_.nz;
    all.clear();
    starts_.resize(rows + 1);
    mask_.assign(nx / 64 * 64 + 64, 0);
    vectorised([&] {
      unsigned char* __restrict mask = mask_.data();
      const i64 width = nx;
      const T least = bound;
      for (i64 row = 0; row < rows; ++row) {
        starts_[row] = static_cast<i32>(all.size());
        const T* __restrict line = values + row * width;
        unsigned char any = 0;
        for (i64 i = 0; i < width; ++i) any |= mask[i] = line[i] >= least;
        i32 begin = -1;
        for (i64 start = 0; any && start <= width; start += 64) {
          const std::uint64_t inside = packed(mask + start);
          for (std::uint64_t edges = inside ^ (inside << 1 | (begin >= 0)); edges; edges &= edges - 1) {
            const i32 x = i32(start) + lowest_bit(edges);
            if (begin >= 0) all.push_back({i32(row), begin, x, 0});
            begin = begin < 0 ? x : -1;
          }
        }
      }
    });
    starts_[rows] = static_cast<i32>(all.size());
  }

  void join(i64 row, i64 other) {
    for (i32 a = starts_[row], b = starts_[other]; a < starts_[row + 1] && b < starts_[other + 1];) {
      if (all[a].begin <= all[b].end && all[b].begin <= all[a].end) {
        const i32 one = find_root(leader_, a), two = find_root(leader_, b);
        leader_[std::max(one, two)] = std::min(one, two);
      }
      all[a].end < all[b].end ? ++a : ++b;
    }
  }

  Shape shape_;
  std::vector<i32> starts_, leader_;
  std::vector<unsigned char> mask_;
};

}  // namespace th
