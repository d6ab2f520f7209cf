// A field in which no two vertices are equally high.
#pragma once

#include "common.hpp"

namespace th {

constexpr i64 kVerticesAPiece = 1 << 16;

template <class T>
struct OrderedField {
  const T* height;  // NaN is outside.
  const i32* ties;  // Null stands for the vertices' own numbers.

  i32 tie(i64 vertex) const { return ties ? ties[vertex] : static_cast<i32>(vertex); }
  bool above(i64 one, i64 other) const {
    return height[one] > height[other] || (height[one] == height[other] && tie(one) > tie(other));
  }
};

template <class Work>
void with_field(const void* heights, i64 bytes, const i32* ties, i64 count, Work&& work) {
  check(count >= 0 && count <= kMostVertices);
  with_type(bytes, [&](auto type) {
    work(OrderedField<decltype(type)>{static_cast<const decltype(type)*>(heights), ties});
  });
}

}  // namespace th
