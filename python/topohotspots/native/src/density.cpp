// The space-time kernel sum.
#include <memory>

#include "tile.hpp"

namespace th {
namespace {

struct Job {
  const double *x, *y, *weight, *width;
  Clock clock;
  Axis across, along;
  double per_weight, scale;
  i64 first, end;  // The steps in `out`.
  float* out;

  float* field(i64 step) const { return out + (step - first) * across.count * along.count; }
};

// One tile, for the wanted steps of one block. `near` lists the events to try, unless it is null.
template <int Kernel>
void fill(const Job& job, Tile& tile, const std::vector<Stretch>& all, i64 first, i64 end,
          const std::vector<i64>* near) {
  i64 from = first, fresh = first;
  auto flush = [&](i64 until) {
    tile.flush(job.clock, job.scale, std::min(from, fresh), fresh, until, [&](i64 step) { return job.field(step); });
    fresh = until, from = end;
  };
  for (const Stretch& stretch : all) {
    i64 begin = stretch.begin, stop = stretch.end;
    if (near) {
      begin = std::lower_bound(near->begin(), near->end(), begin) - near->begin();
      stop = std::lower_bound(near->begin(), near->end(), stop) - near->begin();
    }
    tile.begin(stretch.layers);
    for (i64 at = begin; at < stop; ++at) {
      const i64 event = near ? (*near)[at] : at;
      if (job.width) tile.use(job.across.widened(job.width[event]), job.along.widened(job.width[event]));
      tile.stamp<Kernel>(job.x[event], job.y[event], [&](float* weight) {
        double share[kMostLayers];
        stretch.shares(job.clock, event, share);
        const double own = job.weight ? job.weight[event] * job.per_weight : 1;
        for (int j = 0; j < stretch.layers; ++j) weight[j] = static_cast<float>(own * share[j]);
      });
    }
    from = std::min(from, std::max(stretch.first_step, first));
    if (tile.finish(stretch)) flush(std::min(stretch.end_step, end));
  }
  flush(end);
}

template <int Kernel>
void fill_band(const Job& job, Tile& tile, const std::vector<Stretch>& all, i64 first, i64 end,
               i64 bottom, int height) {
  std::vector<i64> near;
  const bool several = job.across.count > kSide;
  for (size_t s = 0; several && s < all.size(); ++s) {
    for (i64 event = all[s].begin; event < all[s].end; ++event) {
      const Window window(job.width ? job.along.widened(job.width[event]) : job.along, job.y[event], bottom, height);
      if (window.first < window.end) near.push_back(event);
    }
  }
  for (i64 left = 0; left < job.across.count; left += kSide) {
    tile.move_to(left, bottom, height);
    vectorised([&] { fill<Kernel>(job, tile, all, first, end, several ? &near : nullptr); });
  }
}

}  // namespace
}  // namespace th

using namespace th;

// Writes the steps from `first` up to `end`, each ny × nx. Events are in time order.
// `width`, unless it is null, multiplies each event's bandwidth.
//
// `block` steps share their stretches. A step's values depend on that, but neither on the threads
// nor on which other steps are asked for.
TH_API int th_density(const double* x, const double* y, const double* time, const double* weight,
                      const double* width, i64 events, double heaviest, const double* grid_x, i64 nx,
                      const double* grid_y, i64 ny, double bandwidth, i64 spatial,
                      const double* times, i64 steps, double duration, i64 temporal, i64 block,
                      double scale, i64 first, i64 end, float* out, i64 size, i64 threads) {
  return guarded([&] {
    check(events >= 0 && nx >= 2 && ny >= 2 && block >= 1 && threads >= 1 && heaviest > 0);
    check(0 <= first && first < end && end <= steps && size % nx == 0 && size / nx % ny == 0 &&
          size / nx / ny == end - first);
    check(bandwidth > 0 && grid_x[0] < grid_x[nx - 1] && grid_y[0] < grid_y[ny - 1]);
    check(spatial >= kProduct && spatial <= kGaussian && temporal >= kAllTime && temporal <= kPastOnly);
    check(temporal == kAllTime ? steps == 1 : time && times && duration > 0);
    const Job job{x, y, weight, width, Clock{time, events, times, duration, temporal},
                  Axis(grid_x, nx, bandwidth, spatial), Axis(grid_y, ny, bandwidth, spatial),
                  1 / heaviest, scale * heaviest, first, end, out};
    // Thin bands cost a little more, but give threads work where the steps do not.
    const int height = parts(steps, block) * parts(ny, kSide) >= 8 ? kSide : kSide / 4;
    const i64 bands = parts(ny, height), blocks = parts(end, block) - first / block;
    const bool slight = size < (1 << 16) && events / parts(steps, block) < 2000;
    std::vector<std::unique_ptr<Tile>> tiles(threads);
    parallel(slight ? 1 : threads, blocks * bands, [&](i64 task, i64 worker) {
      const i64 start = (first / block + task / bands) * block, stop = std::min(start + block, steps);
      const i64 from = std::max(start, first), to = std::min(stop, end);
      std::vector<Stretch> all = stretches(job.clock, start, stop);
      auto unwanted = [&](const Stretch& s) { return s.end_step <= from || s.first_step >= to; };
      all.erase(std::remove_if(all.begin(), all.end(), unwanted), all.end());
      if (!tiles[worker]) tiles[worker] = std::make_unique<Tile>(job.across, job.along);
      constexpr decltype(&fill_band<0>) fillers[] = {fill_band<0>, fill_band<1>, fill_band<2>,
                                                     fill_band<3>, fill_band<4>, fill_band<5>};
      fillers[spatial](job, *tiles[worker], all, from, to, task % bands * height, height);
    });
  });
}
