// The space-time kernel sum.
#include <memory>

#include "steps.hpp"

namespace th {
namespace {

struct Job {
  const double *x, *y, *weight, *width;
  Axis across, along;
  double per_weight;
  bool running;
  Target target;
};

struct Worker {
  Tile tile;
  Batch batch;
  PlainSum plain;
  RunningSum running;
};

// The wanted steps of the block that begins at `start`, and its stretches.
struct Steps {
  i64 start, first, end;
  std::vector<Stretch> all;
};

// `near` lists the events to try, unless it is null.
template <int Kernel>
bool stamp(const Job& job, Tile& tile, Batch& batch, const Stretch& stretch, const std::vector<i64>* near) {
  i64 begin = stretch.begin, stop = stretch.end;
  if (near) {
    begin = std::lower_bound(near->begin(), near->end(), begin) - near->begin();
    stop = std::lower_bound(near->begin(), near->end(), stop) - near->begin();
  }
  bool stamped = false;
  vectorised([&] {
    tile.begin(stretch.layers);
    for (i64 at = begin; at < stop; at += kBatch) {
      const int count = batch.count = static_cast<int>(std::min<i64>(kBatch, stop - at));
      auto take = [&](const double* __restrict column, double* __restrict out, double otherwise) {
        if (!column) return void(std::fill_n(out, kBatch, otherwise));
        if (!near && count == kBatch) return void(std::memcpy(out, column + at, kBatch * sizeof(double)));
        for (int i = 0; i < kBatch; ++i) out[i] = column[near ? (*near)[at + std::min(i, count - 1)] : at + std::min(i, count - 1)];
      };
      alignas(64) double time[kBatch], weight[kBatch];
      take(job.x, batch.x, 0), take(job.y, batch.y, 0), take(job.width, batch.width, 1), take(job.weight, weight, 1);
      take(stretch.layers > 1 || stretch.direct ? job.target.clock.events : nullptr, time, 0);
      TH_SIMD for (int i = 0; i < kBatch; ++i) batch.per_width[i] = job.width ? 1 / batch.width[i] : 1, weight[i] *= job.per_weight;
      stretch.share(job.target.clock, time, weight, batch.weight);
      tile.stamp<Kernel>(batch);
    }
    stamped = tile.finish(stretch);
  });
  return stamped;
}

void fill_band(const Job& job, i64 kernel, Worker& worker, const Steps& steps, i64 bottom, int height) {
  constexpr decltype(&stamp<0>) stampers[] = {stamp<0>, stamp<1>, stamp<2>, stamp<3>, stamp<4>, stamp<5>};
  std::vector<i64> near;
  const bool several = job.across.count > kSide || job.along.count > height;
  for (const Stretch& stretch : steps.all) {
    if (!several || stretch.first_step >= steps.end || (stretch.end_step <= steps.first && !job.running)) continue;
    for (i64 event = stretch.begin; event < stretch.end; ++event)
      if (job.along.touches(job.y[event], job.width ? job.width[event] : 1, bottom, height)) near.push_back(event);
  }
  Tile& tile = worker.tile;
  auto queue = [&](const Stretch& stretch) { return stampers[kernel](job, tile, worker.batch, stretch, several ? &near : nullptr); };
  for (i64 left = 0; left < job.across.count; left += kSide) {
    tile.move_to(left, bottom, height);
    if (job.running) {
      worker.running.fill(job.target, tile, steps.all, steps.start, steps.first, steps.end, queue);
    } else {
      worker.plain.fill(job.target, tile, steps.all, steps.first, steps.end, queue);
    }
  }
}

}  // namespace
}  // namespace th

using namespace th;

// Writes the steps from `first` up to `end`, each ny × nx. Events are in time order.
// `width`, unless it is null, multiplies each event's bandwidth.
//
// `block` steps share their stretches, and if `running` their running sums. A step's values depend
// on that, but neither on the threads nor on which other steps are asked for.
TH_API int th_density(const double* x, const double* y, const double* time, const double* weight,
                      const double* width, i64 events, double heaviest, const double* grid_x, i64 nx,
                      const double* grid_y, i64 ny, double bandwidth, i64 spatial,
                      const double* times, i64 steps, double duration, i64 temporal, i64 block,
                      i64 running, double scale, i64 first, i64 end, float* out, i64 size, i64 threads) {
  return guarded([&] {
    check(events >= 0 && nx >= 2 && ny >= 2 && block >= 1 && threads >= 1 && heaviest > 0);
    check(0 <= first && first < end && end <= steps && size % nx == 0 && size / nx % ny == 0 &&
          size / nx / ny == end - first);
    check(bandwidth > 0 && grid_x[0] < grid_x[nx - 1] && grid_y[0] < grid_y[ny - 1]);
    check(spatial >= kProduct && spatial <= kGaussian && temporal >= kAllTime && temporal <= kPastOnly);
    check(temporal == kAllTime ? steps == 1 : time && times && duration > 0);
    check(!running || (temporal != kAllTime && temporal != kBell && block <= kMostVertices));
    const Target target{Clock{time, events, times, duration, temporal}, scale * heaviest, first, nx, ny, out};
    const Job job{x, y, weight, width, Axis(grid_x, nx, bandwidth, spatial), Axis(grid_y, ny, bandwidth, spatial),
                  weight ? 1 / heaviest : 1, running != 0, target};
    // Thin bands cost a little more, but give threads work where the steps do not.
    const int height = parts(steps, block) * parts(ny, kSide) >= 8 ? kSide : kSide / 4;
    const i64 bands = parts(ny, height), blocks = parts(end, block) - first / block;
    const bool slight = size < (1 << 16) && events / parts(steps, block) < 2000;
    std::vector<std::unique_ptr<Worker>> workers(threads);
    parallel(slight ? 1 : threads, blocks * bands, [&](i64 task, i64 index) {
      const i64 start = (first / block + task / bands) * block, stop = std::min(start + block, steps);
      const Steps own{start, std::max(start, first), std::min(stop, end), stretches(target.clock, start, stop, job.running)};
      if (!workers[index]) workers[index].reset(new Worker{Tile(job.across, job.along), {}, {}, {}});
      fill_band(job, spatial, *workers[index], own, task % bands * height, height);
    });
  });
}
