// Steepest ascent, and its basins. No sort of all vertices.
#include <memory>

#include "falling.hpp"
#include "ordered_field.hpp"
#include "triangulation.hpp"

namespace th {
namespace {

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

template <class T>
struct Summit {
  T height;
  i32 tie, vertex;
  bool operator<(const Summit& other) const { return height != other.height ? height > other.height : tie > other.tie; }
};

// Sets each vertex's basin, and returns the maxima from the highest down.
template <class T>
std::vector<Summit<T>> find_basins(const OrderedField<T>& field, const i32* up, i64 count, i32* basin, i64 threads) {
  constexpr i32 kUnknown = -2;
  std::vector<Summit<T>> maxima;
  std::mutex lock;
  in_pieces(threads, count, kVerticesAPiece, [&](i64 begin, i64 end) {
    const std::unique_ptr<i32[]> own(new i32[end - begin]);
    i64 found = 0;
    for (i64 vertex = begin; vertex < end; ++vertex) {
      const bool inside = field.height[vertex] == field.height[vertex];
      basin[vertex] = inside ? kUnknown : -1;
      own[found] = i32(vertex), found += inside & (up[vertex] == vertex);
    }
    std::lock_guard<std::mutex> held(lock);
    for (i64 i = 0; i < found; ++i) maxima.push_back({field.height[own[i]], field.tie(own[i]), own[i]});
  });
  sort_falling(maxima);
  for (size_t number = 0; number < maxima.size(); ++number) basin[maxima[number].vertex] = i32(number);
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

}  // namespace
}  // namespace th

using namespace th;

// Each vertex's basin, and where the basins end, from the highest down; `ends` has room for all
// vertices. Ascent stops at the `rim`, and `beyond` gets where it would have gone from there.
TH_API int th_ascend(const void* heights, i64 bytes, const i32* ties, i64 count, const i64* counts_xyz,
                     const i32* edges, i64 edge_count, const i32* rim, i64 rim_count, i32* beyond,
                     i32* basin, i32* ends, i64* end_count, i64 threads) {
  return guarded([&] {
    with_field(heights, bytes, ties, count, [&](auto field) {
      i32* up = ends;
      if (counts_xyz) {
        check(Shape(counts_xyz).size() == count);
        ascend_grid(field, Shape(counts_xyz), up, threads);
      } else {
        std::iota(up, up + count, 0);
      }
      check_range(edges, 2 * edge_count, 0, count), check_range(rim, rim_count, 0, count);
      for (i64 end = 0; end < 2 * edge_count; ++end)
        if (field.above(edges[end ^ 1], up[edges[end]])) up[edges[end]] = edges[end ^ 1];
      for (i64 i = 0; i < rim_count; ++i) beyond[i] = up[rim[i]], up[rim[i]] = rim[i];
      const auto maxima = find_basins(field, up, count, basin, threads);
      for (const auto& maximum : maxima) *ends++ = maximum.vertex;
      *end_count = maxima.size();
    });
  });
}
