// A closed surface around each label of a grid: marching cubes on its mask, within its own box.
#include <array>
#include <cmath>
#include <memory>
#include <unordered_map>

#include "common.hpp"

namespace {
using namespace th;
using Triple = std::array<i64, 3>;  // x, y, z

constexpr i64 kRoom = 3;        // What the blur needs around a label.
constexpr i64 kCaseWidth = 16;  // Up to five triangles, and -1 after them.

struct Run {
  i64 x, length, y, z;
};

struct Shell {
  i32 id;
  std::vector<Run> runs;
  std::vector<double> points;
  std::vector<i32> corners;
};

std::vector<Shell> runs_by_label(const i32* ids, const Triple& shape) {
  std::vector<Shell> shells;
  std::unordered_map<i32, std::size_t> known;
  const i64 width = shape[0];
  for (i64 row = 0; row < shape[1] * shape[2]; ++row) {
    const i32* line = ids + row * width;
    for (i64 x = 0; x < width;) {
      if (x + 16 <= width) {
        i32 signs = -1;
        for (int i = 0; i < 16; ++i) signs &= line[x + i];
        if (signs < 0) {
          x += 16;
          continue;
        }
      }
      for (const i64 stop = std::min(x + 16, width); x < stop && line[x] < 0;) ++x;
      if (x == width || line[x] < 0) continue;
      const i64 start = x;
      while (x < width && line[x] == line[start]) ++x;
      const auto [entry, is_new] = known.try_emplace(line[start], shells.size());
      if (is_new) shells.push_back({line[start], {}, {}, {}});
      shells[entry->second].runs.push_back({start, x - start, row % shape[1], row / shape[1]});
    }
  }
  std::sort(shells.begin(), shells.end(), [](auto& a, auto& b) { return a.id < b.id; });
  return shells;
}

// One label's mask, with a layer of zeros around it.
struct Box {
  Triple low, size, stride;
  std::vector<std::uint8_t> inside;
  std::vector<std::array<i64, 2>> spans;  // Of each row: its first x inside, and past its last.

  Box(const std::vector<Run>& runs, const Triple& shape) : low(shape) {
    Triple high{};
    for (const Run& run : runs) {
      low = {std::min(low[0], run.x), std::min(low[1], run.y), std::min(low[2], run.z)};
      high = {std::max(high[0], run.x + run.length), std::max(high[1], run.y + 1),
              std::max(high[2], run.z + 1)};
    }
    for (int axis = 0; axis < 3; ++axis) {
      low[axis] = std::max<i64>(low[axis] - kRoom, 0) - 1;
      size[axis] = std::min(high[axis] + kRoom, shape[axis]) + 1 - low[axis];
    }
    stride = {1, size[0], size[0] * size[1]};
    inside.assign(stride[2] * size[2], 0);
    spans.assign(size[1] * size[2], {size[0], 0});
    for (const Run& run : runs) {
      const i64 row = (run.z - low[2]) * size[1] + run.y - low[1], x = run.x - low[0];
      std::fill_n(&inside[row * size[0] + x], run.length, 1);
      spans[row] = {std::min(spans[row][0], x), x + run.length};
    }
  }

  // Sums over 3 x 3 x 3, in which the outermost points of the grid stand for those beyond.
  std::vector<std::int16_t> summed(std::vector<std::int16_t> from) const {
    std::vector<std::int16_t> to(from.size());
    for (int axis = 0; axis < 3; ++axis) {
      const i64 step = stride[axis], block = step * size[axis];
      for (std::size_t start = 0; start < from.size(); start += block) {
        std::int16_t *in = &from[start], *out = &to[start];
        std::copy_n(in + step, step, in);
        std::copy_n(in + block - 2 * step, step, in + block - step);
        for (i64 i = step; i < block - step; ++i)
          out[i] = static_cast<std::int16_t>(in[i - step] + in[i] + in[i + step]);
      }
      from.swap(to);
    }
    return from;
  }

  // Positive inside. What a second blur would take is added, so that a ball does not shrink.
  std::vector<std::int16_t> blurred() const {
    std::vector<std::int16_t> signs(inside.size());
    for (std::size_t i = 0; i < signs.size(); ++i) signs[i] = inside[i] ? 1 : -1;
    auto once = summed(std::move(signs));
    const auto twice = summed(once);
    for (std::size_t i = 0; i < once.size(); ++i)
      once[i] = static_cast<std::int16_t>(54 * once[i] - twice[i]);
    return once;
  }
};

// An edge of the grid through which the surface passes.
struct Crossing {
  std::array<i32, 3> at;
  int axis;
};

// A case lists edges, each as 3 * its lower corner + its axis. A corner's bits are x, y and z.
std::vector<Crossing> march(const Box& box, const std::int8_t* cases, std::vector<i32>& corners) {
  const i64 row = box.stride[1], layer = box.stride[2];
  std::vector<Crossing> crossings;
  std::vector<i32> numbers(2 * 3 * layer);
  std::vector<std::pair<i64, int>> now, before;
  for (i64 z = 0; z < box.size[2]; ++z) {
    for (i64 y = 0; y + 1 < box.size[1] && z + 1 < box.size[2]; ++y) {
      i64 first = row, end = 0;
      for (const i64 beside : {i64{0}, i64{1}, box.size[1], box.size[1] + 1}) {
        const auto& span = box.spans[z * box.size[1] + y + beside];
        first = std::min(first, span[0]), end = std::max(end, span[1]);
      }
      const std::uint8_t* in = &box.inside[z * layer + y * row];
      int left = 0;
      for (i64 x = first - 1; x < end; ++x) {
        const std::uint8_t* at = in + x + 1;
        const int right = at[0] | at[row] << 2 | at[layer] << 4 | at[layer + row] << 6;
        const int bits = left | right << 1;
        left = right;
        if (bits == 0 || bits == 255) continue;
        now.emplace_back(y * row + x, bits);
        for (int axis = 0; axis < 3; ++axis) {
          if (!((bits ^ bits >> (1 << axis)) & 1)) continue;
          numbers[3 * ((z & 1) * layer + y * row + x) + axis] = static_cast<i32>(crossings.size());
          crossings.push_back({{i32(x), i32(y), i32(z)}, axis});
        }
      }
    }
    check(crossings.size() < std::size_t(kMostVertices));
    std::array<i64, 24> offsets;
    for (int edge = 0; edge < 24; ++edge) {
      const int corner = edge / 3;
      const i64 own = (z + 1 + (corner >> 2)) & 1;
      offsets[edge] = 3 * (own * layer + (corner >> 1 & 1) * row + (corner & 1)) + edge % 3;
    }
    for (const auto& [cell, bits] : before)
      for (const std::int8_t* edge = cases + bits * kCaseWidth; *edge >= 0; ++edge)
        corners.push_back(numbers[3 * cell + offsets[*edge]]);
    before.swap(now);
    now.clear();
  }
  return crossings;
}

// Where on its edge each point lies: at the field's level if one bounds the label there.
template <class T>
void place(const Box& box, const std::vector<Crossing>& crossings, const T* values,
           const Triple& shape, double sign, std::vector<double>& points) {
  constexpr double kNone = std::numeric_limits<double>::infinity();
  struct Ends {
    std::size_t point;
    i64 cell;
    double inner, outer;
  };
  const Triple steps{1, shape[0], shape[0] * shape[1]};
  std::vector<Ends> within;
  within.reserve(crossings.size());
  points.reserve(3 * crossings.size());
  double least = kNone, most = -kNone, below = -kNone;
  for (const auto& [at, axis] : crossings) {
    i64 cell = 0, vertex = 0;
    for (int a = 0; a < 3; ++a) {
      cell += at[a] * box.stride[a], vertex += (at[a] + box.low[a]) * steps[a];
      points.push_back(double(at[a] + box.low[a]) + 0.5 * (a == axis));
    }
    if (at[axis] == 0 || at[axis] + 2 == box.size[axis]) continue;
    double inner = sign * values[vertex], outer = sign * values[vertex + steps[axis]];
    if (!box.inside[cell]) std::swap(inner, outer);
    within.push_back({points.size() / 3 - 1, cell, inner, outer});
    least = inner < least ? inner : least, most = inner > most ? inner : most;
  }
  for (const Ends& ends : within)
    if (ends.outer < least && ends.outer > below) below = ends.outer;
  const double level = most > least ? (least + below) / 2 : -kNone;
  std::vector<std::int16_t> blurred;
  for (const Ends& ends : within) {
    const int axis = crossings[ends.point].axis;
    double first = ends.inner - level, second = ends.outer - level;
    if (!box.inside[ends.cell]) std::swap(first, second);
    if (!(ends.outer < level)) {
      if (blurred.empty()) blurred = box.blurred();
      first = blurred[ends.cell], second = blurred[ends.cell + box.stride[axis]];
    }
    if ((first > 0) != (second > 0))
      points[3 * ends.point + axis] += std::clamp(first / (first - second), 0.02, 0.98) - 0.5;
  }
}

}  // namespace

// Keeps the surfaces under found[0] until th_take_shells. Then come the counts of the labels, the
// points and the triangles.
TH_API int th_find_shells(const i32* ids, const void* values, i64 bytes, const i64* sides, i64 sign,
                          const std::int8_t* cases, i64 threads, i64* found) {
  return guarded([&] {
    check_range(sides, 3, 1, kMostVertices - 2);
    check_range(cases, 256 * kCaseWidth, -1, 24);
    for (i64 bits = 1; bits <= 256; ++bits) check(cases[bits * kCaseWidth - 1] < 0);
    const Triple shape{sides[0], sides[1], sides[2]};
    auto shells = std::make_unique<std::vector<Shell>>(runs_by_label(ids, shape));
    parallel(threads, i64(shells->size()), [&](i64 task, i64) {
      Shell& shell = (*shells)[task];
      const Box box(shell.runs, shape);
      const auto crossings = march(box, cases, shell.corners);
      with_type(bytes, [&](auto zero) {
        const auto* own = static_cast<const decltype(zero)*>(values);
        place(box, crossings, own, shape, double(sign), shell.points);
      });
    });
    found[1] = i64(shells->size()), found[2] = found[3] = 0;
    for (const Shell& shell : *shells)
      found[2] += i64(shell.points.size() / 3), found[3] += i64(shell.corners.size() / 3);
    found[0] = reinterpret_cast<std::intptr_t>(shells.release());
  });
}

// Frees them, after copying them out unless ids is null.
TH_API int th_take_shells(i64 kept, i32* ids, i64* counts, double* points, i64* corners) {
  const std::unique_ptr<std::vector<Shell>> shells(
      reinterpret_cast<std::vector<Shell>*>(static_cast<std::intptr_t>(kept)));
  if (!ids) return kDone;
  i64 start = 0;
  for (const Shell& shell : *shells) {
    *ids++ = shell.id, *counts++ = i64(shell.corners.size() / 3);
    points = std::copy(shell.points.begin(), shell.points.end(), points);
    for (const i32 corner : shell.corners) *corners++ = start + corner;
    start += i64(shell.points.size() / 3);
  }
  return kDone;
}
