// The time axis of a density, cut so that each event is stamped once for many steps.
//
// Between its breaks a temporal kernel is a polynomial in the event's time. So within a stretch of
// events that no break of any step divides, every step's sum is a combination of the same few
// layers: those of the events weighted by a Lagrange basis. Nothing is binned or moved.
// A bell has no breaks, and is as good as a polynomial within a bandwidth.
#pragma once

#include <cmath>

#include "common.hpp"

namespace th {

enum Temporal { kAllTime = -1, kTriangular, kParabola, kBox, kBell, kPastOnly };
constexpr double kBellReach = 6, kBellTop = 0.3989422804014327;
constexpr int kMostLayers = 8;

struct Clock {
  const double* events;  // Rising.
  i64 count;
  const double* steps;
  double bandwidth;
  i64 kernel;

  // Only for times within the kernel's reach.
  double weight(double time, i64 step) const {
    if (kernel == kAllTime) return 1;
    const double u = (time - steps[step]) / bandwidth;
    switch (kernel) {
      case kTriangular: return std::max(1 - std::abs(u), 0.0);
      case kParabola: return std::max(0.75 * (1 - u * u), 0.0);
      case kBox: return 0.5;
      case kBell: return kBellTop * std::exp(-u * u / 2);
      default: return std::max(2 * (1 + u), 0.0);
    }
  }

  i64 after(double time) const { return std::upper_bound(events, events + count, time) - events; }
  double reach() const { return bandwidth * (kernel == kBell ? kBellReach : 1); }
  i64 first(i64 step) const { return after(steps[step] - reach()); }
  i64 end(i64 step) const {
    if (kernel == kPastOnly) return after(steps[step]);
    return std::lower_bound(events, events + count, steps[step] + reach()) - events;
  }

  // How many nodes give the kernel over a span of time: exactly, or a bell to 4e-7.
  int nodes(double span) const {
    if (span == 0 || kernel == kBox) return 1;
    if (kernel != kBell) return kernel == kParabola ? 3 : 2;
    int needed = 2;
    const double quarter = span / bandwidth / 4;
    for (double error = 3 * quarter * quarter; error > 4e-7 && needed < kMostLayers;)
      error *= quarter / std::sqrt(++needed);
    return needed;
  }
};

struct Stretch {
  i64 begin, end, first_step, end_step;
  i64 turn_step = 0;  // The first that is not before these events.
  int layers = 1;
  bool direct = false;  // So few steps that each has a layer of its own.
  double node[kMostLayers] = {}, divisor[kMostLayers] = {1}, per_bandwidth = 1;

  // The events' weights, shared out among the layers.
  template <int Count>
  TH_INLINE void share(const Clock& clock, const double* __restrict time, const double* __restrict weight, float (*out)[Count]) const {
    for (int j = 0; j < layers; ++j) {
      alignas(64) double own[Count];
      TH_SIMD for (int i = 0; i < Count; ++i) own[i] = weight[i] * divisor[j];
      for (int i = 0; direct && i < Count; ++i) own[i] = weight[i] * clock.weight(time[i], first_step + j);
      for (int other = 0; other < layers && !direct; ++other) {
        if (other == j) continue;
        const double at = node[other], scale = per_bandwidth;
        TH_SIMD for (int i = 0; i < Count; ++i) own[i] *= (time[i] - at) * scale;
      }
      TH_SIMD for (int i = 0; i < Count; ++i) out[j][i] = static_cast<float>(own[i]);
    }
  }

  double factor(const Clock& clock, int layer, i64 step) const {
    return direct ? layer == step - first_step : clock.weight(node[layer], step);
  }
};

inline Stretch stretch_of(const Clock& clock, i64 begin, i64 end, i64 first_step, i64 end_step, bool running) {
  Stretch stretch{begin, end, first_step, end_step};
  const double from = clock.events[begin], to = clock.events[end - 1];
  const int layers = stretch.layers = clock.nodes(to - from);
  stretch.node[0] = from, stretch.per_bandwidth = 1 / clock.bandwidth;
  stretch.turn_step = std::lower_bound(clock.steps + first_step, clock.steps + end_step, to) - clock.steps;
  if (layers == 1) return stretch;
  if (end_step - first_step <= layers && !running) {
    stretch.layers = static_cast<int>(end_step - first_step), stretch.direct = true;
    return stretch;
  }
  for (int j = 1; j < layers; ++j)
    stretch.node[j] = from + (to - from) * (1 - std::cos(3.141592653589793 * j / (layers - 1))) / 2;
  stretch.node[layers - 1] = to;
  // Times that differ only by rounding leave no room for distinct nodes.
  stretch.layers = static_cast<int>(std::unique(stretch.node, stretch.node + layers) - stretch.node);
  for (int j = 0; j < stretch.layers; ++j) {
    stretch.divisor[j] = 1;
    for (int other = 0; other < stretch.layers; ++other)
      if (other != j) stretch.divisor[j] *= clock.bandwidth / (stretch.node[j] - stretch.node[other]);
  }
  return stretch;
}

// Where a bell's stretches end. Few distinct times, such as whole days, get one each.
inline std::vector<i64> bell_cuts(const Clock& clock, i64 begin, i64 stop) {
  std::vector<i64> cuts{begin};
  for (i64 end; begin < stop; begin = end) {
    end = std::clamp(clock.after(clock.events[begin] + clock.bandwidth), begin + 1, stop);
    const size_t before = cuts.size(), most = before + clock.nodes(clock.events[end - 1] - clock.events[begin]);
    while (cuts.back() < end && cuts.size() < most) cuts.push_back(std::clamp(clock.after(clock.events[cuts.back()]), cuts.back() + 1, end));
    if (cuts.back() < end) cuts.resize(before), cuts.push_back(end);
  }
  return cuts;
}

// The stretches of a block of steps, in time order.
inline std::vector<Stretch> stretches(const Clock& clock, i64 first_step, i64 end_step, bool running) {
  if (clock.kernel == kAllTime) return {Stretch{0, clock.count, 0, 1}};
  std::vector<i64> firsts, ends, cuts;
  for (i64 step = first_step; step < end_step; ++step) {
    firsts.push_back(clock.first(step));
    ends.push_back(std::max(clock.end(step), firsts.back()));
    if (clock.kernel == kTriangular) cuts.push_back(clock.after(clock.steps[step]));
  }
  if (clock.kernel == kBell) {
    cuts = bell_cuts(clock, firsts.front(), ends.back());
  } else {
    cuts.insert(cuts.end(), firsts.begin(), firsts.end());
    cuts.insert(cuts.end(), ends.begin(), ends.end());
    std::sort(cuts.begin(), cuts.end());
  }
  std::vector<Stretch> found;
  for (size_t cut = 1; cut < cuts.size(); ++cut) {
    const i64 begin = cuts[cut - 1], end = cuts[cut];
    const i64 from = std::upper_bound(ends.begin(), ends.end(), begin) - ends.begin();
    const i64 to = std::lower_bound(firsts.begin(), firsts.end(), end) - firsts.begin();
    if (begin < end && from < to) found.push_back(stretch_of(clock, begin, end, first_step + from, first_step + to, running));
  }
  return found;
}

}  // namespace th
