// The connected parts of a grid at a level, where the grid may touch itself at seams and poles.
#include "runs.hpp"

using namespace th;

// `labels` must be 0 throughout, and gets parts from 1. Pole p has the vertices from ends[p] on.
TH_API int th_find_parts(const void* values, i64 bytes, i64 steps, const i64* counts_xyz, double level,
                         const i64* pairs, i64 pair_count, const i64* poles, const i64* ends,
                         i64 pole_count, i32* labels, i64* counts, i64 threads) {
  return guarded([&] {
    const Shape shape(counts_xyz);
    check(ends[0] == 0 && std::is_sorted(ends, ends + pole_count + 1));
    check_range(pairs, 2 * pair_count, 0, shape.size());
    check_range(poles, ends[pole_count], 0, shape.size());
    with_type(bytes, [&](auto type) {
      in_pieces(threads, steps, parts(1 << 20, shape.size()), [&](i64 begin, i64 end) {
        Runs runs(shape);
        std::vector<i32> leader, number;
        for (i64 step = begin; step < end; ++step) {
          i32* out = labels + step * shape.size();
          runs.label(static_cast<const decltype(type)*>(values) + step * shape.size(), level);
          runs.paint(out, [](i32 part) { return part + 1; });
          leader.resize(runs.count + 1), number.resize(runs.count + 1);
          std::iota(leader.begin(), leader.end(), 0);
          auto join = [&](i32 one, i32 other) {
            if (!one || !other) return;
            one = find_root(leader, one), other = find_root(leader, other);
            leader[std::max(one, other)] = std::min(one, other);
          };
          for (i64 pair = 0; pair < pair_count; ++pair) join(out[pairs[2 * pair]], out[pairs[2 * pair + 1]]);
          for (i64 pole = 0; pole < pole_count; ++pole) {
            i32 seen = 0;
            for (i64 at = ends[pole]; at < ends[pole + 1]; ++at)
              join(seen, out[poles[at]]), seen = std::max(seen, out[poles[at]]);
          }
          i32 count = 0;
          for (i32 part = 1; part <= runs.count; ++part) {
            const i32 root = find_root(leader, part);
            number[part] = root == part ? ++count : number[root];
          }
          if (count < runs.count) runs.paint(out, [&](i32 part) { return number[part + 1]; });
          counts[step] = count;
        }
      });
    });
  });
}
