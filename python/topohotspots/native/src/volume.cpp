// The sum of the particles' kernels on a 3D grid.
//
// Particles are sorted into tiles by the first grid point that they reach. A tile is summed in
// doubles, in a buffer that stays in the cache, and the buffers are added to the output in turn.
#include <array>
#include <cmath>
#include <condition_variable>

#include "common.hpp"

namespace th {
namespace {

enum Shape { kEpanechnikov, kRadial, kLinear, kQuartic, kUniform, kGaussian };
constexpr i64 kTile = 24, kLanes = 8, kTaskSize = 1 << 18, kAhead = 12;
constexpr i64 kMostSums = 1 << 27;  // Of all threads' buffers, which wide kernels make large.

struct Axis {
  double origin, step, bandwidth, reach;  // The last two in steps.
  i64 count, span, width;  // A kernel spans so many points, and has `width` different ones.
  bool periodic;
  i64 low = 0, high = 0;  // The output holds the points from `low` up to `high`.

  // In steps from the origin.
  double place(double coordinate) const {
    const double at = (coordinate - origin) / step;
    return periodic ? at - count * std::floor(at / count) : at;
  }
  bool reaches(double at) const { return at + reach > 0 && at - reach < count - !periodic; }
  // Below 0 only on a periodic axis.
  i64 first(double at) const {
    const double point = std::floor(at - reach) + 1;
    return static_cast<i64>(periodic ? point : std::clamp<double>(point, 0, count - width));
  }
  i64 wrapped(i64 point) const {
    while (point < 0) point += count;
    return point < count ? point : point % count;
  }
  bool holds(i64 point) const {
    if (high - low == count) return true;
    point = wrapped(point);
    return low <= point && point < high;
  }
  i64 side() const { return kTile + width - 1; }
};

template <class T>
struct Particles {
  std::array<const T*, 3> columns;
  const i64* strides;
  const double* weight;

  const T* at(int axis, i64 row) const { return columns[axis] + row * strides[axis]; }
};

struct Task {
  i64 tile, begin, end;
};

template <Shape shape>
TH_INLINE double profile(double square) {
  if (shape == kGaussian) return std::exp(-square / 2);
  if (shape == kUniform) return square < 1 ? 1.0 : 0.0;
  const double rest = 1 - (shape == kLinear ? std::sqrt(square) : square);
  const double height = rest > 0 ? rest : 0.0;
  return shape == kQuartic ? height * height : height;
}

template <Shape shape>
class Tile {
 public:
  explicit Tile(const std::array<Axis, 3>& axes)
      : axes_(axes), lanes_(parts(axes[0].width, kLanes) * kLanes), row_(kTile + lanes_ + 1) {
    sums_.resize(row_ * axes[1].side() * axes[2].side());
    // The lanes beyond a kernel's width add nothing.
    for (int a = 0; a < 3; ++a) lines_[a].assign(a ? axes[a].width : lanes_, kProduct ? 0.0 : 1.0);
  }

  TH_INLINE void stamp(const std::array<double, 3>& place, double weight) {
    i64 corner[3];
    for (int a = 0; a < 3; ++a) corner[a] = fill_line(axes_[a], place[a], lines_[a].data());
    const i64 rows = axes_[1].width, layers = axes_[2].width, layer = row_ * axes_[1].side();
    double* start = sums_.data() + corner[2] * layer + corner[1] * row_ + corner[0];
    const double *y = lines_[1].data(), *z = lines_[2].data();
    const i64 lowest = axes_[2].first(place[2]);
    for (i64 k = 0; k < layers; ++k) {
      if (!axes_[2].holds(lowest + k)) continue;
      for (i64 lane = 0; lane < lanes_; lane += kLanes) {
        double x[kLanes];
        for (i64 i = 0; i < kLanes; ++i)
          x[i] = kProduct ? lines_[0][lane + i] * (z[k] * weight) : lines_[0][lane + i] + z[k];
        double* sums = start + k * layer + lane;
        for (i64 j = 0; j < rows; ++j, sums += row_) {
          const double across = y[j];
          TH_SIMD
          for (i64 i = 0; i < kLanes; ++i)
            sums[i] += kProduct ? x[i] * across : weight * profile<shape>(x[i] + across);
        }
      }
    }
  }

  // Adds the sums to the output from the grid point `corner` on, and clears them.
  void move_to(float* out, const std::array<i64, 3>& corner, double scale) {
    const auto& [x, y, z] = axes_;
    auto used = [&](int a) {
      const Axis& axis = axes_[a];
      return axis.periodic ? axis.side() : std::min(axis.side(), axis.count - corner[a]);
    };
    for (i64 k = 0; k < used(2); ++k) {
      if (!z.holds(corner[2] + k)) continue;
      for (i64 j = 0; j < used(1); ++j) {
        const double* sums = sums_.data() + (k * y.side() + j) * row_;
        const i64 line = (z.wrapped(corner[2] + k) - z.low) * y.count + y.wrapped(corner[1] + j);
        float* row = out + line * x.count;
        for (i64 i = 0, at = corner[0], end = used(0); i < end; at = 0)
          for (; i < end && at < x.count; ++i, ++at) row[at] += static_cast<float>(sums[i] * scale);
      }
    }
    std::fill(sums_.begin(), sums_.end(), 0.0);
  }

 private:
  static constexpr bool kProduct = shape == kEpanechnikov || shape == kGaussian;

  // A product's factors along an axis, or else squared distances. Gives their start in the tile.
  static TH_INLINE i64 fill_line(const Axis& axis, double at, double* line) {
    const i64 first = axis.first(at);
    const double offset = first - at, inverse = 1 / axis.bandwidth;
    auto value = [&](int i) {
      const double u = (offset + i) * inverse;
      return kProduct ? profile<shape>(u * u) : u * u;
    };
    for (int i = 0; i < static_cast<int>(axis.width); ++i) line[i] = value(i);
    // A Gaussian may go round a periodic axis more than once.
    if (kProduct && axis.periodic)
      for (i64 i = axis.width; i < axis.span; ++i)
        line[i % axis.width] += value(static_cast<int>(i));
    return axis.wrapped(first) % kTile;
  }

  std::array<Axis, 3> axes_;
  i64 lanes_, row_;
  std::vector<double> sums_;
  std::array<std::vector<double>, 3> lines_;
};

// Fills `order` with the particles that reach the grid, tile by tile.
template <class T>
std::vector<Task> sort_into_tiles(const Particles<T>& particles, i64 count,
                                  const std::array<Axis, 3>& axes, std::vector<i32>& order) {
  auto tile_of = [&](i64 row) {
    i64 tile = 0;
    for (int a = 2; a >= 0; --a) {
      const double at = axes[a].place(*particles.at(a, row));
      if (!axes[a].reaches(at)) return i64{-1};
      tile = tile * parts(axes[a].count, kTile) + axes[a].wrapped(axes[a].first(at)) / kTile;
    }
    return tile;
  };
  i64 tiles = 1, total = 0;
  for (const Axis& axis : axes) tiles *= parts(axis.count, kTile);
  std::vector<i64> next(tiles);
  for (i64 row = 0; row < count; ++row)
    if (const i64 tile = tile_of(row); tile >= 0) ++next[tile];
  std::vector<Task> tasks;
  for (i64 tile = 0; tile < tiles; ++tile) {
    const i64 end = total + next[tile];
    for (next[tile] = total; total < end; total = tasks.back().end)
      tasks.push_back({tile, total, std::min(total + kTaskSize, end)});
  }
  order.resize(total);
  for (i64 row = 0; row < count; ++row)
    if (const i64 tile = tile_of(row); tile >= 0) order[next[tile]++] = static_cast<i32>(row);
  return tasks;
}

TH_INLINE void prefetch([[maybe_unused]] const void* address) {
#ifdef __GNUC__
  __builtin_prefetch(address);
#endif
}

template <Shape shape, class T>
void add_kernels(const Particles<T>& particles, i64 count, const std::array<Axis, 3>& axes,
                 double scale, float* out, i64 threads) {
  std::vector<i32> order;
  std::vector<Task> tasks;
  vectorised([&] { tasks = sort_into_tiles(particles, count, axes, order); });
  const i64 task_count = static_cast<i64>(tasks.size());
  const i64 sums = axes[0].side() * axes[1].side() * axes[2].side();
  threads = std::clamp<i64>(kMostSums / sums, 1, threads);
  // Made here, so that no task can fail while others wait for its turn.
  std::vector<Tile<shape>> tiles;
  for (i64 worker = 0; worker < std::min(threads, task_count); ++worker) tiles.emplace_back(axes);
  std::mutex lock;
  std::condition_variable moved;
  i64 turn = 0;
  parallel(threads, task_count, [&](i64 index, i64 worker) {
    const Task& task = tasks[index];
    vectorised([&] {
      for (i64 at = task.begin; at < task.end; ++at) {
        const i64 row = order[at], coming = order[std::min(at + kAhead, task.end - 1)];
        std::array<double, 3> place;
        for (int a = 0; a < 3; ++a) {
          prefetch(particles.at(a, coming));
          place[a] = axes[a].place(*particles.at(a, row));
        }
        if (particles.weight) prefetch(particles.weight + coming);
        tiles[worker].stamp(place, particles.weight ? particles.weight[row] : 1.0);
      }
    });
    const i64 across = parts(axes[0].count, kTile), up = parts(axes[1].count, kTile);
    const std::array<i64, 3> corner{task.tile % across * kTile, task.tile / across % up * kTile,
                                    task.tile / across / up * kTile};
    std::unique_lock<std::mutex> held(lock);
    moved.wait(held, [&] { return turn == index; });
    tiles[worker].move_to(out, corner, scale);
    ++turn;
    moved.notify_all();
  });
}

Axis axis_of(double origin, double step, i64 count, bool periodic, double bandwidth, double reach) {
  check(std::isfinite(origin) && std::isfinite(step) && step > 0 && count >= 1);
  Axis axis{origin, step, bandwidth / step, bandwidth * reach / step, count, 0, 0, periodic};
  check(axis.bandwidth > 0 && axis.reach > 0 && (!periodic || axis.bandwidth <= count));
  axis.span = static_cast<i64>(std::min(std::ceil(2 * axis.reach), 16.0 * count));
  axis.width = std::min(axis.span, count);
  axis.high = count;
  return axis;
}

}  // namespace
}  // namespace th

using th::i64;

// Adds scale × weight × a kernel of height 1 for each particle to `out`, in which x runs fastest.
// It holds so many `layers`, from `first` on. `reach` is in bandwidths.
TH_API int th_volume(const void* const* columns, const i64* strides, i64 bytes,
                     const double* weight, i64 count, const double* origin, const double* step,
                     const i64* counts, const i64* periodic, double bandwidth, double reach,
                     i64 shape, double scale, float* out, i64 size, i64 first, i64 layers,
                     i64 threads) {
  using namespace th;
  return guarded([&] {
    check(count >= 0 && count <= kMostVertices && threads >= 1 && reach <= 8);
    std::array<Axis, 3> axes;
    for (int a = 0; a < 3; ++a)
      axes[a] = axis_of(origin[a], step[a], counts[a], periodic[a] != 0, bandwidth, reach);
    check(first >= 0 && layers >= 0 && first <= counts[2] - layers);
    check(static_cast<double>(counts[0]) * counts[1] * layers == size);
    axes[2].low = first;
    axes[2].high = first + layers;
    with_type(bytes, [&](auto zero) {
      using T = decltype(zero);
      Particles<T> particles{{}, strides, weight};
      for (int a = 0; a < 3; ++a) particles.columns[a] = static_cast<const T*>(columns[a]);
      constexpr std::array by_shape{&add_kernels<kEpanechnikov, T>, &add_kernels<kRadial, T>,
                                    &add_kernels<kLinear, T>,       &add_kernels<kQuartic, T>,
                                    &add_kernels<kUniform, T>,      &add_kernels<kGaussian, T>};
      check(shape >= 0 && shape < static_cast<i64>(by_shape.size()));
      by_shape[shape](particles, count, axes, scale, out, threads);
    });
  });
}
