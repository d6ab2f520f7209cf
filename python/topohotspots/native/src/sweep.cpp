// Steepest ascent, and the elder rule on the links between its basins. No sort of all vertices.
#include <memory>

#include "ordered_field.hpp"
#include "runs.hpp"

namespace th {
namespace {

// TTK's triangulation, by rising offset.
constexpr int kSteps[7][3] = {{1, 0, 0}, {-1, 1, 0}, {0, 1, 0}, {-1, 0, 1}, {0, 0, 1}, {-1, 1, 1}, {0, 1, 1}};

// Calls work(first, end, offset) for the vertices of a row that have a neighbour along a step.
template <class Work>
TH_INLINE void along(const Shape& shape, i64 row, const int* step, int sign, Work&& work) {
  const i64 dx = sign * step[0], y = row % shape.ny + sign * step[1], z = row / shape.ny + sign * step[2];
  if (y < 0 || y >= shape.ny || z < 0 || z >= shape.nz) return;
  work(row * shape.nx + (dx < 0), (row + 1) * shape.nx - (dx > 0), (z * shape.ny + y - row) * shape.nx + dx);
}

template <class T>
void ascend_grid(const OrderedField<T>& field, const Shape& shape, i32* up, i64 threads) {
  in_pieces(threads, shape.ny * shape.nz, parts(kVerticesAPiece, shape.nx), [&](i64 begin, i64 end) {
    std::vector<T> heights(shape.nx);
    std::vector<i32> ties(shape.nx);
    vectorised([&] {
      for (i64 row = begin; row < end; ++row) {
        const i64 start = row * shape.nx;
        T* __restrict best = heights.data();
        i32 *__restrict best_tie = ties.data(), *__restrict to = up + start;
        for (i64 i = 0; i < shape.nx; ++i) best[i] = field.height[start + i], to[i] = i32(start + i);
        if (field.ties) std::copy_n(field.ties + start, shape.nx, best_tie);
        auto consider = [&](i64 first, i64 stop, i64 offset) {
          const i64 base = start + offset;
          const T* __restrict height = field.height;
          const i32* __restrict tie = field.ties;
          if (tie) {
            TH_SIMD for (i64 i = first - start; i < stop - start; ++i) {
              const T h = height[base + i];
              const i32 t = tie[base + i];
              const bool higher = (h > best[i]) | ((h == best[i]) & (t > best_tie[i]));
              best[i] = higher ? h : best[i], best_tie[i] = higher ? t : best_tie[i];
              to[i] = higher ? i32(base + i) : to[i];
            }
          } else {
            TH_SIMD for (i64 i = first - start; i < stop - start; ++i) {
              const T h = height[base + i];
              const bool higher = (h > best[i]) | ((h == best[i]) & (i32(base + i) > to[i]));
              best[i] = higher ? h : best[i], to[i] = higher ? i32(base + i) : to[i];
            }
          }
        };
        for (const auto& step : kSteps)
          for (int sign : {-1, 1}) along(shape, row, step, sign, consider);
      }
    });
  });
}

// Sets each vertex's basin, and returns the maxima from the highest down.
template <class T>
std::vector<i32> find_basins(const OrderedField<T>& field, const i32* up, i64 count, i32* basin, i64 threads) {
  constexpr i32 kUnknown = -2;
  std::vector<i32> maxima;
  std::mutex lock;
  in_pieces(threads, count, kVerticesAPiece, [&](i64 begin, i64 end) {
    std::vector<i32> own;
    for (i64 vertex = begin; vertex < end; ++vertex) {
      const bool inside = field.height[vertex] == field.height[vertex];
      basin[vertex] = inside ? kUnknown : -1;
      if (inside && up[vertex] == vertex) own.push_back(i32(vertex));
    }
    std::lock_guard<std::mutex> held(lock);
    maxima.insert(maxima.end(), own.begin(), own.end());
  });
  std::sort(maxima.begin(), maxima.end(), [&](i32 a, i32 b) { return field.above(a, b); });
  for (size_t number = 0; number < maxima.size(); ++number) basin[maxima[number]] = i32(number);
  // Two threads may walk one path; both then write the same basin.
  static_assert(sizeof(std::atomic<i32>) == sizeof(i32) && std::atomic<i32>::is_always_lock_free);
  auto* shared = reinterpret_cast<std::atomic<i32>*>(basin);
  constexpr auto relaxed = std::memory_order_relaxed;
  in_pieces(threads, count, kVerticesAPiece, [&](i64 begin, i64 end) {
    for (i64 vertex = begin; vertex < end; ++vertex) {
      i64 top = vertex;
      i32 found;
      while ((found = shared[top].load(relaxed)) == kUnknown) top = up[top];
      for (i64 on = vertex; on != top; on = up[on]) shared[on].store(found, relaxed);
    }
  });
  return maxima;
}

// Two basins meet at `vertex`, the lower end of an edge, which lies in `own`.
template <class T>
struct Link {
  T height;
  i32 tie, vertex, own, beyond;
  bool operator<(const Link& other) const {
    if (height != other.height) return height > other.height;
    return tie != other.tie ? tie > other.tie : beyond < other.beyond;
  }
};

// Keeps the highest link of each pair of basins while that pair is recent. Extra ones do no harm.
template <class T>
class Links {
 public:
  Links(const OrderedField<T>& field, const i32* basin) : field_(field), basin_(basin), recent_(1 << kBits, kNone) {}

  TH_INLINE void add(i64 one, i64 other) {
    if (basin_[one] == basin_[other] || (basin_[one] | basin_[other]) < 0) return;
    if (field_.above(one, other)) std::swap(one, other);
    const Link<T> link{field_.height[one], field_.tie(one), i32(one), basin_[one], basin_[other]};
    const std::uint32_t low = std::min(link.own, link.beyond), high = std::max(link.own, link.beyond);
    Link<T>& slot = recent_[(low * 0x9E3779B1u + high * 0x85EBCA6Bu) >> (32 - kBits)];
    if (std::min(slot.own, slot.beyond) != i32(low) || std::max(slot.own, slot.beyond) != i32(high)) {
      if (slot.vertex >= 0) kept_.push_back(slot);
      slot = link;
    } else if (link < slot) {
      slot = link;
    }
  }

  std::vector<Link<T>>& sorted() {
    for (const auto& slot : recent_)
      if (slot.vertex >= 0) kept_.push_back(slot);
    std::sort(kept_.begin(), kept_.end());
    return kept_;
  }

 private:
  static constexpr int kBits = 15;
  static constexpr Link<T> kNone{0, 0, -1, -1, -1};
  OrderedField<T> field_;
  const i32* basin_;
  std::vector<Link<T>> recent_, kept_;
};

// add(links, task) offers the edges of one task.
template <class T, class Add>
std::vector<Link<T>> find_links(const OrderedField<T>& field, const i32* basin, i64 tasks, i64 threads, Add&& add) {
  const i64 shares = std::max<i64>(std::min(threads, tasks), 1);
  std::vector<std::vector<Link<T>>> found(shares);
  parallel(threads, shares, [&](i64 share, i64) {
    Links<T> links(field, basin);
    for (i64 task = tasks * share / shares; task < tasks * (share + 1) / shares; ++task) add(links, task);
    found[share] = std::move(links.sorted());
  });
  for (i64 stride = 1; stride < shares; stride *= 2) {
    parallel(threads, parts(shares - stride, 2 * stride), [&](i64 pair, i64) {
      auto &one = found[2 * stride * pair], &other = found[2 * stride * pair + stride];
      const auto middle = one.insert(one.end(), other.begin(), other.end());
      std::inplace_merge(one.begin(), middle, one.end());
      other = {};
    });
  }
  return std::move(found[0]);
}

struct Pairs {
  std::vector<i32> maximum, saddle, parent, across;
};

template <class T>
void pair_up(const OrderedField<T>& field, const std::vector<Link<T>>& links, const i32* basin, i64 count, Pairs& pairs) {
  auto& [maximum, saddle, parent, across] = pairs;
  std::vector<i32> leader(maximum.size());
  std::iota(leader.begin(), leader.end(), 0);
  parent = across = leader;
  saddle.assign(maximum.size(), -1);
  for (const auto& link : links) {
    const i32 one = find_root(leader, link.own), other = find_root(leader, link.beyond);
    if (one == other) continue;
    const i32 younger = std::max(one, other);
    leader[younger] = parent[younger] = std::min(one, other);
    saddle[younger] = link.vertex;
    across[younger] = one < other ? link.own : link.beyond;
  }
  for (i32 branch = 0; branch < i32(maximum.size()); ++branch) {
    // Where three or more meet, all join the eldest.
    if (saddle[parent[branch]] == saddle[branch]) parent[branch] = parent[parent[branch]];
    leader[branch] = leader[leader[branch]];
  }
  std::vector<T> lowest(maximum.size(), INFINITY);
  for (i64 vertex = 0; vertex < count; ++vertex) {
    if (basin[vertex] < 0) continue;
    const i32 root = leader[basin[vertex]];
    if (field.height[vertex] <= lowest[root] && (saddle[root] < 0 || field.above(saddle[root], vertex)))
      saddle[root] = i32(vertex), lowest[root] = field.height[vertex];
  }
}

}  // namespace
}  // namespace th

using namespace th;

// On a grid of `counts_xyz` vertices, unless that is null, and along `edges`. th_take_pairs must follow.
TH_API int th_sweep(const void* heights, i64 bytes, const i32* ties, i64 count, const i64* counts_xyz,
                    const i32* edges, i64 edge_count, i32* basin, i64* maxima, void** handle, i64 threads) {
  return guarded([&] {
    auto pairs = std::make_unique<Pairs>();
    with_field(heights, bytes, ties, count, [&](auto field) {
      std::unique_ptr<i32[]> up(new i32[count]);
      if (counts_xyz) {
        check(Shape(counts_xyz).size() == count);
        ascend_grid(field, Shape(counts_xyz), up.get(), threads);
      } else {
        std::iota(up.get(), up.get() + count, 0);
      }
      check_range(edges, 2 * edge_count, 0, count);
      for (i64 end = 0; end < 2 * edge_count; ++end)
        if (field.above(edges[end ^ 1], up[edges[end]])) up[edges[end]] = edges[end ^ 1];
      pairs->maximum = find_basins(field, up.get(), count, basin, threads);
      up.reset();
      const i64 rows = counts_xyz ? counts_xyz[1] * counts_xyz[2] : 0, tasks = counts_xyz ? rows : edge_count;
      const auto links = find_links(field, basin, tasks, count > kVerticesAPiece ? threads : 1, [&](auto& found, i64 task) {
        if (!counts_xyz) return found.add(edges[2 * task], edges[2 * task + 1]);
        for (i64 edge = edge_count * task / rows; edge < edge_count * (task + 1) / rows; ++edge)
          found.add(edges[2 * edge], edges[2 * edge + 1]);
        for (const auto& step : kSteps) {
          along(Shape(counts_xyz), task, step, 1, [&](i64 first, i64 end, i64 offset) {
            for (i64 vertex = first; vertex < end; ++vertex) found.add(vertex, vertex + offset);
          });
        }
      });
      pair_up(field, links, basin, count, *pairs);
    });
    *maxima = pairs->maximum.size();
    *handle = pairs.release();
  });
}

// Copies out maximum, saddle, parent and across, one after another, and frees them.
TH_API int th_take_pairs(void* handle, i64* out) {
  return guarded([&] {
    const std::unique_ptr<Pairs> pairs(static_cast<Pairs*>(handle));
    check(pairs != nullptr);
    for (const auto* column : {&pairs->maximum, &pairs->saddle, &pairs->parent, &pairs->across})
      if (out) out = std::copy(column->begin(), column->end(), out);
  });
}
