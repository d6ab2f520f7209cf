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

// The parts that four rows have before their next changes.
struct Column {
  i32 highest = -1;
  std::uint32_t lowest = -1;  // Of those inside.
  int inside = 0;

  Column() = default;
  explicit Column(const Change* const* next) {
    for (int row = 0; row < 4; ++row) {
      const i32 part = next[row][-1].part;
      highest = std::max(highest, part), lowest = std::min<std::uint32_t>(lowest, part), inside |= (part >= 0) << row;
    }
  }
};

// For each mask of a site's eight vertices: the mean direction of the faces there, or 0.
using Ways = std::array<std::array<double, 3>, 256>;
Ways ways_of_masks() {
  Ways ways{};
  for (int mask = 0; mask < 256; ++mask) {
    auto& way = ways[mask];
    for (int bit = 0; bit < 8; ++bit)
      for (int axis = 0; axis < 3; ++axis) way[axis] += (mask >> bit & 1) * (bit & 4 >> axis ? -1 : 1);
    const double length = std::max(1.0, std::sqrt(way[0] * way[0] + way[1] * way[1] + way[2] * way[2]));
    for (double& along : way) along /= length;
  }
  return ways;
}

// What four rows of vertices give to the sites between them, for each set of rows that is inside.
struct Cross {
  std::array<double, 4> reach{-1, -1, -1, -1};  // To either side in y, and in z.
  double x[16], y[16], z[16], length[16], bend[16];

  void prepare(const std::array<double, 4>& wanted, const Ways& ways) {
    if (wanted == reach) return;
    reach = wanted;
    x[0] = y[0] = z[0] = length[0] = 0, bend[0] = 0.5;
    for (int set = 1; set < 16; ++set) {
      const int row = lowest_bit(set), rest = set & (set - 1);
      const double wide = reach[row >> 1], high = reach[2 + (row & 1)];
      x[set] = x[rest] + wide * high, bend[set] = bend[rest] - 0.25;
      y[set] = y[rest] + (row >> 1 ? -high : high), z[set] = z[rest] + (row & 1 ? -wide : wide);
      length[set] = std::abs(y[set] * ways[17 * set][1] + z[set] * ways[17 * set][2]);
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
    // Rows without runs, and those around the grid, share the second change.
    std::vector<Change> changes(2, {kNever, -1});
    std::vector<i64> first((ny + 2) * (nz + 2), 1);
    changes.reserve(3 * runs + 1);
    each_run(start, length, part, runs, count, shape, [&](i64 run, i64 x, i64 y, i64 z) {
      i64& own = first[(z + 1) * (ny + 2) + y + 1];
      if (own > 1) changes.resize(changes.size() - 1 - (changes.end()[-2].x == x));
      else own = changes.size();
      changes.push_back({i32(x), i32(part[run])});
      changes.push_back({i32(x + length[run]), -1});
      changes.push_back({kNever, -1});
    });
    const double *back = reach[0], *ahead = reach[0] + nx + 1;
    std::vector<double> before(nx + 2, 0);
    for (i64 x = 0; x <= nx; ++x) before[x + 1] = before[x] + back[x] + ahead[x];
    std::fill_n(sums, 3 * count, 0.0);
    const Ways ways = ways_of_masks();
    Cross cross;
    for (i64 z = 0; z <= nz; ++z) {
      for (i64 y = 0; y <= ny; ++y) {
        const i64* rows = &first[z * (ny + 2) + y];
        if ((rows[0] | rows[1] | rows[ny + 2] | rows[ny + 3]) == 1) continue;
        const Change* next[] = {&changes[rows[0]], &changes[rows[ny + 2]], &changes[rows[1]], &changes[rows[ny + 3]]};
        const bool on_face = y == 0 || y == ny || z == 0 || z == nz;
        cross.prepare({reach[1][y], reach[1][ny + 1 + y], reach[2][z], reach[2][nz + 1 + z]}, ways);
        auto nearest = [&] { return std::min(std::min(next[0]->x, next[1]->x), std::min(next[2]->x, next[3]->x)); };
        auto list = [&](i32 own, i64 x, int mask) {
          if (i64 at = (*found)++; at < room)
            outer[3 * at] = own, outer[3 * at + 1] = (z * (ny + 1) + y) * (nx + 1) + x, outer[3 * at + 2] = mask;
        };
        // The site at x, and those up to `end`, at which nothing changes.
        auto add = [&](i32 own, i64 x, i64 end, int was, int is) {
          end = std::min(end, nx + 1);
          const bool is_outer = on_face || x == 0 || x == nx;
          if (is_outer) {
            list(own, x, was + 16 * is);
            for (i64 at = x + 1; on_face && is && at < end; ++at) list(own, at, 17 * is);
            if (on_face) return;
          }
          const double a = cross.x[was] - cross.x[is], b = back[x] * cross.y[was] + ahead[x] * cross.y[is];
          const double c = back[x] * cross.z[was] + ahead[x] * cross.z[is];
          const auto& way = ways[was + 16 * is];
          const double site = is_outer ? 0 : std::abs(a * way[0] + b * way[1] + c * way[2]);
          const double rest = cross.length[is] * (before[end] - before[x + 1]);
          const double bend = site * (cross.bend[was] + cross.bend[is]), more = rest * 2 * cross.bend[is];
          double* total = sums + 3 * i64(own);
          total[0] += site + rest, total[1] += bend + more, total[2] += std::abs(bend) + std::abs(more);
        };
        Column then;
        for (i32 x = nearest(), end; x != kNever; x = end) {
          for (int row = 0; row < 4; ++row) next[row] += next[row]->x == x;
          end = nearest();
          const Column now(next);
          const i32 own = std::max(then.highest, now.highest);
          if (std::uint32_t(own) == std::min(then.lowest, now.lowest)) {
            add(own, x, end, then.inside, now.inside);
          } else {
            const Change* old[4];
            for (int row = 0; row < 4; ++row) old[row] = next[row] - (next[row][-1].x == x);
            for (int left = then.inside + 16 * now.inside, mask; left; left &= ~mask) {
              const int bit = lowest_bit(left);
              const i32 one = (bit < 4 ? old : next)[bit & 3][-1].part;
              mask = 0;
              for (int row = 0; row < 4; ++row) mask |= ((old[row][-1].part == one) + 16 * (next[row][-1].part == one)) << row;
              add(one, x, end, mask & 15, mask >> 4);
            }
          }
          then = now;
        }
      }
    }
  });
}
