// Passes over all vertices of a field whose merge tree is known. Index -1 is outside.
#include <cmath>

#include "ordered_field.hpp"

using namespace th;

// out = table[keys], and -1 for -1.
TH_API int th_look_up(const i32* keys, i64 count, const i32* table, i64 size, i32* out, i64 threads) {
  return guarded([&] {
    in_pieces(threads, count, kVerticesAPiece, [&](i64 begin, i64 end) {
      vectorised([&] { check_range(keys + begin, end - begin, -1, size); });
      for (i64 vertex = begin; vertex < end; ++vertex) out[vertex] = keys[vertex] < 0 ? -1 : table[keys[vertex]];
    });
  });
}

// Each vertex's branch: the first on the way down from `start` that ends below the vertex.
TH_API int th_descend(const void* heights, i64 bytes, const i32* ties, i64 count, const i32* start,
                      const double* base, const i32* base_tie, const i32* parent, i64 branches,
                      i32* out, i64 threads) {
  return guarded([&] {
    with_field(heights, bytes, ties, count, [&](auto field) {
      // Skew-binary jumps reach any ancestor in logarithmic time.
      struct Branch {
        double base;
        i32 tie, parent, jump, depth;
      };
      std::vector<Branch> tree(branches);
      for (i32 b = 0; b < branches; ++b) {
        check(parent[b] >= 0 && parent[b] <= b);
        tree[b] = {-INFINITY, -1, b, b, 0};
        if (parent[b] == b) continue;
        const Branch &near = tree[parent[b]], &far = tree[near.jump];
        const bool even = near.depth - far.depth == far.depth - tree[far.jump].depth;
        tree[b] = {base[b], base_tie[b], parent[b], even ? far.jump : parent[b], near.depth + 1};
      }
      in_pieces(threads, count, kVerticesAPiece, [&](i64 begin, i64 end) {
        vectorised([&] { check_range(start + begin, end - begin, -1, branches); });
        for (i64 vertex = begin; vertex < end; ++vertex) {
          const double height = field.height[vertex];
          auto ended = [&](i32 b) {
            return height < tree[b].base || (height == tree[b].base && tree[b].depth && field.tie(vertex) <= tree[b].tie);
          };
          i32 b = start[vertex];
          while (b >= 0 && ended(b)) b = ended(tree[b].jump) ? tree[b].jump : tree[b].parent;
          out[vertex] = b;
        }
      });
    });
  });
}

// ids[key] at each vertex that is no lower than its branch's cut and tie, else -1.
TH_API int th_paint(const void* heights, i64 bytes, const i32* ties, i64 count, const i32* key,
                    const i32* branch, const i32* ids, const double* cut, const i32* cut_tie,
                    i64 branches, i32* out, i64 threads) {
  return guarded([&] {
    with_field(heights, bytes, ties, count, [&](auto field) {
      in_pieces(threads, count, kVerticesAPiece / 4, [&](i64 begin, i64 end) {
        vectorised([&] {
          check_range(key + begin, end - begin, -1, branches);
          check_range(branch + begin, end - begin, -1, branches);
        });
        for (i64 vertex = begin; vertex < end; ++vertex) {
          const i32 b = branch[vertex];
          const double height = field.height[vertex];
          const bool inside = (b | key[vertex]) >= 0 && (height > cut[b] || (height == cut[b] && field.tie(vertex) >= cut_tie[b]));
          out[vertex] = inside ? ids[key[vertex]] : -1;
        }
      });
    });
  });
}

// For each height, the first of its branch's falling levels that it reaches, else `beyond`.
TH_API int th_find_rows(const void* heights, i64 bytes, i64 count, const i32* branch, const i32* starts,
                        const i32* beyond, i64 branches, const void* levels, i64 rows, i32* out, i64 threads) {
  return guarded([&] {
    check_range(starts, branches + 1, 0, rows + 1);
    check(std::is_sorted(starts, starts + branches + 1));
    with_field(heights, bytes, nullptr, count, [&](auto field) {
      const auto* level = static_cast<decltype(field.height)>(levels);
      in_pieces(threads, count, kVerticesAPiece / 4, [&](i64 begin, i64 end) {
        vectorised([&] { check_range(branch + begin, end - begin, -1, branches); });
        // One search is a chain of loads, so many run side by side.
        constexpr int kAbreast = 64;
        for (i64 first = begin; first < end; first += kAbreast) {
          const int size = static_cast<int>(std::min<i64>(kAbreast, end - first));
          const auto* height = field.height + first;
          i32 row[kAbreast], left[kAbreast], most = 0;
          for (int i = 0; i < size; ++i) {
            const i32 b = branch[first + i], stop = starts[b + 1];
            const bool within = b >= 0 && stop > starts[b] && !(level[stop - 1] > height[i]);
            row[i] = within ? starts[b] : 0, left[i] = within ? stop - starts[b] : 0;
            out[first + i] = b < 0 ? -1 : beyond[b];
            most = std::max(most, left[i]);
          }
          for (; most > 1; most -= most / 2) {
            for (int i = 0; i < size; ++i) {
              const i32 half = left[i] / 2;
              row[i] += (level[row[i] + half - (half > 0)] > height[i]) * half;
              left[i] -= half;
            }
          }
          for (int i = 0; i < size; ++i) out[first + i] = left[i] ? row[i] : out[first + i];
        }
      });
    });
  });
}

// Weighted sums, rows × fields, and each field's lowest value, which is NaN if it has any.
TH_API int th_sum_by_row(const i32* row, const double* weight, i64 count, const void* const* fields,
                         i64 bytes, i64 width, i64 rows, double* sums, double* lowest, i64 threads) {
  constexpr int kGroup = 8, kBlock = 256;
  struct alignas(64) Sums {
    double of[kGroup];
  };
  return guarded([&] {
    vectorised([&] { check_range(row, count, -1, rows); });
    // Each sum belongs to one thread, which adds in the order of the vertices.
    in_pieces(threads, width, kGroup, [&](i64 first, i64 end) {
      with_type(bytes, [&](auto type) {
        using T = decltype(type);
        std::vector<Sums> totals(rows + 1, Sums{});
        alignas(64) T block[kBlock * kGroup], least[kGroup];
        std::fill_n(least, kGroup, T(INFINITY));
        vectorised([&] {
          for (i64 start = 0; start < count; start += kBlock) {
            const int size = static_cast<int>(std::min<i64>(kBlock, count - start));
            auto field = [&](i64 f) { return static_cast<const T*>(fields[std::min(first + f, end - 1)]) + start; };
            const T *a = field(0), *b = field(1), *c = field(2), *d = field(3);
            const T *e = field(4), *f = field(5), *g = field(6), *h = field(7);
            // Spelled out, so that the compiler transposes with shuffles.
            TH_SIMD for (int i = 0; i < size; ++i) {
              block[8 * i] = a[i], block[8 * i + 1] = b[i], block[8 * i + 2] = c[i], block[8 * i + 3] = d[i];
              block[8 * i + 4] = e[i], block[8 * i + 5] = f[i], block[8 * i + 6] = g[i], block[8 * i + 7] = h[i];
            }
            for (int i = 0; i < size; ++i) {
              double* __restrict total = totals[row[start + i] + 1].of;
              const T* __restrict values = block + kGroup * i;
              const double own = weight[start + i];
              TH_SIMD for (int j = 0; j < kGroup; ++j) total[j] += values[j] * own;
              TH_SIMD for (int j = 0; j < kGroup; ++j) least[j] = least[j] < values[j] ? least[j] : values[j];
            }
          }
        });
        bool gaps[kGroup] = {};
        for (i64 r = 0; r <= rows; ++r) {
          for (i64 j = 0; j < end - first; ++j) {
            gaps[j] |= std::isnan(totals[r].of[j]);
            if (r > 0) sums[(r - 1) * width + first + j] = totals[r].of[j];
          }
        }
        for (i64 j = 0; j < end - first; ++j) lowest[first + j] = gaps[j] ? NAN : least[j];
      });
    });
  });
}

// Adds each row of `order` in turn to the row `into` which it flows, unless that is -1.
TH_API int th_flow(double* sums, i64 rows, i64 width, const i32* order, const i32* into) {
  return guarded([&] {
    check_range(order, rows, 0, rows), check_range(into, rows, -1, rows);
    for (i64 i = 0; i < rows; ++i)
      for (i64 from = order[i], j = 0; into[from] >= 0 && j < width; ++j)
        sums[into[from] * width + j] += sums[from * width + j];
  });
}
