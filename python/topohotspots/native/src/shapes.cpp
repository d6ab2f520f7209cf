// The moments, bounds and surface of parts that are given as runs on a grid of boxes.
#include <array>
#include <utility>

#include "runs.hpp"

namespace th {
namespace {

// Calls work(run, x, y, z). The runs must rise, and none may leave its row.
template <class Work>
void each_run(const i64* start, const i64* length, const i64* part, i64 runs, i64 count, const Shape& shape,
              Work&& work) {
  check_range(part, runs, 0, count);
  for (i64 run = 0, end = 0; run < runs; end = start[run] + length[run], ++run) {
    check(start[run] >= end && start[run] < shape.size());
    const i32 row = i32(start[run]) / i32(shape.nx), z = row / i32(shape.ny);
    const i64 x = start[run] - row * shape.nx;
    check(length[run] > 0 && length[run] <= shape.nx - x);
    work(run, x, row - z * shape.ny, i64(z));
  }
}

// From `x` on, a row has this part, or -1. Each row ends with a change at kNever.
struct Change {
  i32 x, part;
};
constexpr i32 kNever = std::numeric_limits<i32>::max();

// What four rows of vertices give to the sites between them, for each set of rows that is inside.
struct Cross {
  std::array<double, 4> reach{-1, -1, -1, -1};  // To either side in y, and in z.
  double x[16], y[16], z[16], length[16], filled[16];

  void prepare(const std::array<double, 4>& wanted) {
    if (wanted == reach) return;
    reach = wanted;
    x[0] = y[0] = z[0] = length[0] = filled[0] = 0;
    for (int set = 1; set < 16; ++set) {
      const int row = lowest_bit(set), rest = set & (set - 1);
      const double wide = reach[row >> 1], high = reach[2 + (row & 1)];
      x[set] = x[rest] + wide * high, filled[set] = filled[rest] + 0.125;
      y[set] = y[rest] + (row >> 1 ? -high : high), z[set] = z[rest] + (row & 1 ? -wide : wide);
      length[set] = std::sqrt(y[set] * y[set] + z[set] * z[set]);
    }
  }
};

}  // namespace
}  // namespace th

using namespace th;

// out = for each part: its volume, centre (3), covariance (9), lowest (3) and highest corner (3).
TH_API int th_box_rooms(const i64* start, const i64* length, const i64* part, i64 runs, i64 count,
                        const i64* counts, const double* const* edges, const double* turn, double* out) {
  return guarded([&] {
    struct Sums {
      double volume = 0, anchor[3] = {}, first[3] = {}, second[3][3] = {};
      double low[3] = {INFINITY, INFINITY, INFINITY}, high[3] = {-INFINITY, -INFINITY, -INFINITY};
    };
    std::vector<Sums> all(count);
    each_run(start, length, part, runs, count, Shape(counts), [&](i64 run, i64 x, i64 y, i64 z) {
      const double low[] = {edges[0][x], edges[1][y], edges[2][z]};
      const double high[] = {edges[0][x + length[run]], edges[1][y + 1], edges[2][z + 1]};
      Sums& own = all[part[run]];
      double width[3], centre[3], apart[3];
      for (int a = 0; a < 3; ++a) width[a] = std::abs(high[a] - low[a]), centre[a] = (low[a] + high[a]) / 2;
      // From a place within the part, so that no digits are lost far from the origin.
      if (own.volume == 0) std::copy_n(centre, 3, own.anchor);
      const double volume = width[0] * width[1] * width[2];
      own.volume += volume;
      for (int a = 0; a < 3; ++a) {
        apart[a] = centre[a] - own.anchor[a];
        own.first[a] += volume * apart[a];
        for (int b = 0; b < a; ++b) own.second[a][b] += volume * apart[a] * apart[b];
        own.second[a][a] += volume * (apart[a] * apart[a] + width[a] * width[a] * (1.0 / 12));
        double middle = 0, half = 0;
        for (int b = 0; b < 3; ++b) middle += turn[3 * a + b] * centre[b], half += std::abs(turn[3 * a + b]) * width[b] / 2;
        own.low[a] = std::min(own.low[a], middle - half), own.high[a] = std::max(own.high[a], middle + half);
      }
    });
    std::fill_n(out, 19 * count, 0.0);
    for (const Sums& own : all) {
      double* row = std::exchange(out, out + 19);
      if (!(own.volume > 0)) continue;
      row[0] = own.volume, std::copy_n(own.low, 3, row + 13), std::copy_n(own.high, 3, row + 16);
      for (int a = 0; a < 3; ++a) {
        const double mean = own.first[a] / own.volume;
        for (int i = 0; i < 3; ++i) row[1 + i] += turn[3 * i + a] * (own.anchor[a] + mean);
        for (int b = 0; b < 3; ++b) {
          const double spread = (own.second[std::max(a, b)][std::min(a, b)] - mean * own.first[b]) / own.volume;
          for (int i = 0; i < 9; ++i) row[4 + i] += turn[i / 3 * 3 + a] * turn[i % 3 * 3 + b] * spread;
        }
      }
    }
  });
}

// Sites lie between eight vertices. sums = for each part, over those within the grid: the length of
// their vectors, and its net and gross bend. outer = the part, number and mask of those on its faces.
// `found` holds how many of these have room, and gets how many there are.
TH_API int th_box_sites(const i64* start, const i64* length, const i64* part, i64 runs, i64 count,
                        const i64* counts, const double* const* reach, double* sums, i64* outer, i64* found) {
  return guarded([&] {
    const Shape shape(counts);
    const i64 nx = shape.nx, ny = shape.ny, nz = shape.nz, room = std::exchange(*found, 0);
    check(nx < kNever && count <= kNever);
    // Rows without runs, and those around the grid, share the first change.
    std::vector<Change> changes{{kNever, -1}};
    std::vector<i64> first((ny + 2) * (nz + 2), 0);
    changes.reserve(3 * runs + 1);
    each_run(start, length, part, runs, count, shape, [&](i64 run, i64 x, i64 y, i64 z) {
      i64& own = first[(z + 1) * (ny + 2) + y + 1];
      if (own) changes.resize(changes.size() - 1 - (changes.end()[-2].x == x));
      if (!own) own = changes.size();
      changes.push_back({i32(x), i32(part[run])});
      changes.push_back({i32(x + length[run]), -1});
      changes.push_back({kNever, -1});
    });
    const double *back = reach[0], *ahead = reach[0] + nx + 1;
    std::vector<double> before(nx + 2, 0);
    for (i64 x = 0; x <= nx; ++x) before[x + 1] = before[x] + back[x] + ahead[x];
    std::fill_n(sums, 3 * count, 0.0);
    Cross cross;
    for (i64 z = 0; z <= nz; ++z) {
      for (i64 y = 0; y <= ny; ++y) {
        const i64* rows = &first[z * (ny + 2) + y];
        if (!(rows[0] | rows[1] | rows[ny + 2] | rows[ny + 3])) continue;
        const Change* next[] = {&changes[rows[0]], &changes[rows[ny + 2]], &changes[rows[1]], &changes[rows[ny + 3]]};
        const bool on_face = y == 0 || y == ny || z == 0 || z == nz;
        cross.prepare({reach[1][y], reach[1][ny + 1 + y], reach[2][z], reach[2][nz + 1 + z]});
        auto nearest = [&] { return std::min(std::min(next[0]->x, next[1]->x), std::min(next[2]->x, next[3]->x)); };
        auto list = [&](i32 own, i64 x, int mask) {
          if (i64 at = (*found)++; at < room)
            outer[3 * at] = own, outer[3 * at + 1] = (z * (ny + 1) + y) * (nx + 1) + x, outer[3 * at + 2] = mask;
        };
        i32 now[4] = {-1, -1, -1, -1};
        for (i32 x = nearest(), end; x != kNever; x = end) {
          i32 around[8], own = -1;
          for (int row = 0; row < 4; ++row) {
            const i32 here = -i32(next[row]->x == x);  // No branch, as none could be foreseen.
            around[row] = now[row];
            around[4 + row] = now[row] ^= (now[row] ^ next[row]->part) & here;
            next[row] -= here;
            own = std::max(own, std::max(around[row], now[row]));
          }
          end = nearest();
          int left = 0;
          for (int i = 0; i < 8; ++i) left |= (around[i] >= 0) << i;
          while (left) {
            int mask = 0;
            for (int i = 0; i < 8; ++i) mask |= (around[i] == own) << i;
            const int was = mask & 15, is = mask >> 4;
            const i64 last = std::min<i64>(end, nx + 1);
            if (on_face || x == 0 || x == nx) list(own, x, mask);
            if (on_face) {
              for (i64 at = x + 1; is && at < last; ++at) list(own, at, 17 * is);
            } else {
              const double a = cross.x[was] - cross.x[is], b = back[x] * cross.y[was] + ahead[x] * cross.y[is];
              const double c = back[x] * cross.z[was] + ahead[x] * cross.z[is];
              const double site = x == 0 || x == nx ? 0 : std::sqrt(a * a + b * b + c * c);
              // Up to the next change, all sites are alike.
              const double rest = cross.length[is] * (before[last] - before[x + 1]);
              const double bend = site * (1 - 2 * (cross.filled[was] + cross.filled[is]));
              const double more = rest * (1 - 4 * cross.filled[is]);
              double* total = sums + 3 * i64(own);
              total[0] += site + rest, total[1] += bend + more, total[2] += std::abs(bend) + std::abs(more);
            }
            if ((left &= ~mask)) own = around[lowest_bit(left)];
          }
        }
      }
    }
  });
}
