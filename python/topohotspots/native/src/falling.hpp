// Sorting by falling height, in linear time.
#pragma once

#include <array>
#include <cstring>

#include "common.hpp"

namespace th {

// Never smaller for a lower height. Doubles that are very close share a key.
template <class T>
std::uint32_t falling_key(T height) {
  constexpr T most = std::numeric_limits<float>::max();
  const float rounded = static_cast<float>(std::clamp(height, -most, most)) + 0.0f;
  std::uint32_t bits;
  std::memcpy(&bits, &rounded, 4);
  return bits >> 31 ? bits : bits ^ 0x7fffffffu;
}

// Items have a `height`, and their own order puts the higher first.
template <class Item>
void sort_falling(std::vector<Item>& items) {
  if (items.size() < 2048) return std::sort(items.begin(), items.end());
  constexpr int kBits = 11, kMask = (1 << kBits) - 1;
  std::vector<std::array<size_t, 1 << kBits>> starts(3);
  for (const Item& item : items)
    for (int digit = 0; digit < 3; ++digit) ++starts[digit][falling_key(item.height) >> digit * kBits & kMask];
  std::vector<Item> other(items.size());
  for (int digit = 0; digit < 3; ++digit, items.swap(other)) {
    size_t total = 0;
    for (size_t& start : starts[digit]) total += start, start = total - start;
    for (const Item& item : items) other[starts[digit][falling_key(item.height) >> digit * kBits & kMask]++] = item;
  }
  for (auto first = items.begin(), end = first; first != items.end(); first = end) {
    const std::uint32_t key = falling_key(first->height);
    while (++end != items.end() && falling_key(end->height) == key) continue;
    if (end - first > 1) std::sort(first, end);
  }
}

}  // namespace th
