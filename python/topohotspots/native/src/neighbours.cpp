// Sums within a radius, by a k-d tree whose nodes know their own sums. No pair is ever stored.
#include <array>
#include <cmath>

#include "common.hpp"

namespace th {
namespace {

constexpr i64 kLeaf = 16;
using Sums = std::array<double, 4>;

struct Place {
  double at[3];
  Sums values;
  i64 row;
};

struct Node {
  double low[3], high[3];
  Sums sums{};
  i64 begin, end, next;  // Its first child follows it; `next` follows all its descendants.
};

void add(Sums& total, const Sums& more) {
  for (int i = 0; i < 4; ++i) total[i] += more[i];
}

void build(std::vector<Place>& places, std::vector<Node>& nodes, i64 begin, i64 end) {
  Node node{{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}, {}, begin, end, 0};
  for (i64 i = begin; i < end; ++i) {
    add(node.sums, places[i].values);
    for (int axis = 0; axis < 3; ++axis) {
      node.low[axis] = std::min(node.low[axis], places[i].at[axis]);
      node.high[axis] = std::max(node.high[axis], places[i].at[axis]);
    }
  }
  const size_t own = nodes.size();
  nodes.push_back(node);
  if (end - begin > kLeaf) {
    int widest = 0;
    for (int axis = 1; axis < 3; ++axis)
      if (node.high[axis] - node.low[axis] > node.high[widest] - node.low[widest]) widest = axis;
    const i64 middle = (begin + end) / 2;
    std::nth_element(places.begin() + begin, places.begin() + middle, places.begin() + end,
                     [&](const Place& a, const Place& b) { return a.at[widest] < b.at[widest]; });
    build(places, nodes, begin, middle);
    build(places, nodes, middle, end);
  }
  nodes[own].next = static_cast<i64>(nodes.size());
}

Sums around(const std::vector<Place>& places, const std::vector<Node>& nodes, const double* at, double square) {
  Sums total{};
  for (i64 index = 0; index < static_cast<i64>(nodes.size());) {
    const Node& node = nodes[index];
    double nearest = 0, farthest = 0;
    for (int axis = 0; axis < 3; ++axis) {
      const double below = node.low[axis] - at[axis], above = at[axis] - node.high[axis];
      const double gap = std::max({below, above, 0.0}), span = std::min(below, above);
      nearest += gap * gap, farthest += span * span;
    }
    if (farthest <= square) {
      add(total, node.sums);
    } else if (nearest <= square && node.next > index + 1) {
      ++index;
      continue;
    } else if (nearest <= square) {
      for (i64 i = node.begin; i < node.end; ++i) {
        const double x = places[i].at[0] - at[0], y = places[i].at[1] - at[1], z = places[i].at[2] - at[2];
        const double inside = x * x + y * y + z * z <= square;
        for (int j = 0; j < 4; ++j) total[j] += inside * places[i].values[j];
      }
    }
    index = node.next;
  }
  return total;
}

}  // namespace
}  // namespace th

using namespace th;

TH_API int th_sums_within(const double* at, const double* values, i64 count, double radius, double* sums,
                          i64 threads) {
  return guarded([&] {
    check(count >= 0 && radius >= 0);
    std::vector<Place> places(count);
    for (i64 i = 0; i < count; ++i) {
      check(std::isfinite(at[3 * i] + at[3 * i + 1] + at[3 * i + 2]));
      std::copy_n(at + 3 * i, 3, places[i].at);
      std::copy_n(values + 4 * i, 4, places[i].values.begin());
      places[i].row = i;
    }
    std::vector<Node> nodes;
    build(places, nodes, 0, count);
    in_pieces(threads, count, 1024, [&](i64 begin, i64 end) {
      for (i64 i = begin; i < end; ++i)
        std::copy_n(around(places, nodes, places[i].at, radius * radius).begin(), 4, sums + 4 * places[i].row);
    });
  });
}
