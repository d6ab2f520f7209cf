// A field in which no two sites are equally high.
#pragma once

#include "common.hpp"

namespace th {

constexpr i64 kSitesAPiece = 1 << 16;

template <class T>
struct Landscape {
  const T* height;  // NaN is outside.
  const i32* ties;  // Null stands for the sites' own numbers.

  i32 tie(i64 site) const { return ties ? ties[site] : static_cast<i32>(site); }
  bool above(i64 one, i64 other) const {
    return height[one] > height[other] || (height[one] == height[other] && tie(one) > tie(other));
  }
};

template <class Work>
void with_landscape(const void* heights, i64 bytes, const i32* ties, i64 count, Work&& work) {
  check(count >= 0 && count <= kMostSites);
  with_type(bytes, [&](auto type) {
    work(Landscape<decltype(type)>{static_cast<const decltype(type)*>(heights), ties});
  });
}

}  // namespace th
