// The connected parts of a grid at a level, as runs. The grid may touch itself at seams and poles.
#include <memory>

#include "runs.hpp"

using namespace th;

namespace {

struct Found {
  i64 row_length, step_size;
  std::vector<std::vector<Run>> runs;
  std::vector<i64> counts;
};

void check_runs(const i64* start, const i64* length, i64 runs, i64 size) {
  for (i64 run = 0; run < runs; ++run) check(start[run] >= 0 && length[run] >= 0 && length[run] <= size - start[run]);
}

}  // namespace

// counts = parts and runs of each step. Pole p has the vertices from ends[p] on.
// th_take_runs must follow, with the handle.
TH_API int th_find_runs(const void* values, i64 bytes, i64 steps, const i64* counts_xyz, double level,
                        const i64* pairs, i64 pair_count, const i64* poles, const i64* ends,
                        i64 pole_count, i64* counts, void** handle, i64 threads) {
  return guarded([&] {
    const Shape shape(counts_xyz);
    check(steps >= 0 && ends[0] == 0 && std::is_sorted(ends, ends + pole_count + 1));
    check_range(pairs, 2 * pair_count, 0, shape.size());
    check_range(poles, ends[pole_count], 0, shape.size());
    auto found = std::make_unique<Found>(Found{shape.nx, shape.size(), {}, {}});
    found->runs.resize(steps), found->counts.resize(steps);
    with_type(bytes, [&](auto type) {
      in_pieces(threads, steps, parts(1 << 20, shape.size()), [&](i64 begin, i64 end) {
        Runs runs(shape);
        std::vector<i32> leader, number;
        for (i64 step = begin; step < end; ++step) {
          runs.label(static_cast<const decltype(type)*>(values) + step * shape.size(), level);
          leader.resize(runs.count), number.resize(runs.count);
          std::iota(leader.begin(), leader.end(), 0);
          auto join = [&](i32 one, i32 other) {
            if (one < 0 || other < 0) return;
            one = find_root(leader, one), other = find_root(leader, other);
            leader[std::max(one, other)] = std::min(one, other);
          };
          for (i64 pair = 0; pair < pair_count; ++pair)
            if (const i32 one = runs.part_at(pairs[2 * pair]); one >= 0) join(one, runs.part_at(pairs[2 * pair + 1]));
          for (i64 pole = 0; pole < pole_count; ++pole) {
            i32 seen = -1;
            for (i64 at = ends[pole]; at < ends[pole + 1]; ++at) {
              const i32 part = runs.part_at(poles[at]);
              join(seen, part), seen = std::max(seen, part);
            }
          }
          i32 count = 0;
          for (i32 part = 0; part < runs.count; ++part) {
            const i32 root = find_root(leader, part);
            number[part] = root == part ? count++ : number[root];
          }
          for (Run& run : runs.all) run.part = number[run.part];
          counts[2 * step] = found->counts[step] = count, counts[2 * step + 1] = runs.all.size();
          found->runs[step].swap(runs.all);
        }
      });
    });
    *handle = found.release();
  });
}

// Copies out what th_find_runs found, numbered on through the steps, and frees it.
// With null arrays it only frees.
TH_API int th_take_runs(void* handle, i64* start, i64* length, i64* part) {
  return guarded([&] {
    const std::unique_ptr<Found> found(static_cast<Found*>(handle));
    check(found != nullptr);
    for (i64 step = 0, before = 0; start && step < i64(found->runs.size()); before += found->counts[step++]) {
      for (const Run& run : found->runs[step]) {
        *start++ = step * found->step_size + run.row * found->row_length + run.begin;
        *length++ = run.end - run.begin, *part++ = before + run.part;
      }
    }
  });
}

// Each run's part at its vertices, and -1 at all others.
TH_API int th_paint_runs(const i64* start, const i64* length, const i64* part, i64 runs, i32* out, i64 size) {
  return guarded([&] {
    check_runs(start, length, runs, size);
    std::fill_n(out, size, -1);
    for (i64 run = 0; run < runs; ++run) std::fill_n(out + start[run], length[run], static_cast<i32>(part[run]));
  });
}

// out = four rows: each run's count, sum, lowest and highest of the values that are not NaN.
TH_API int th_reduce_runs(const void* values, i64 bytes, i64 size, const i64* start, const i64* length,
                          i64 runs, double* out) {
  return guarded([&] {
    check_runs(start, length, runs, size);
    with_type(bytes, [&](auto type) {
      const auto* field = static_cast<const decltype(type)*>(values);
      for (i64 run = 0; run < runs; ++run) {
#ifdef __GNUC__
        if (run + 8 < runs) __builtin_prefetch(field + start[run + 8]);
#endif
        double count = 0, sum = 0, low = INFINITY, high = -INFINITY;
        for (i64 at = start[run]; at < start[run] + length[run]; ++at) {
          const double value = field[at];
          if (value == value) ++count, sum += value, low = std::min(low, value), high = std::max(high, value);
        }
        out[run] = count, out[runs + run] = sum;
        out[2 * runs + run] = count ? low : NAN, out[3 * runs + run] = count ? high : NAN;
      }
    });
  });
}
