// The time axis of a density, cut so that each event is stamped once for many steps.
//
// Between its breaks a temporal kernel is a polynomial in the event's time. So within a stretch of
// events that no break of any step divides, every step's sum is a combination of the same few
// layers: those of the events weighted by a Lagrange basis. Nothing is binned or moved.
#pragma once

#include <cmath>

#include "common.hpp"

namespace th {

enum Temporal { kAllTime = -1, kTriangular, kParabola, kBox, kBell, kPastOnly };
constexpr double kBellReach = 6, kBellTop = 0.3989422804014327;
constexpr int kMostLayers = 10;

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

  // How many nodes give the kernel over a span of time: exactly, or a bell to 1e-8.
  int nodes(double span) const {
    if (span == 0 || kernel == kBox) return 1;
    if (kernel != kBell) return kernel == kParabola ? 3 : 2;
    int needed = 2;
    const double quarter = span / bandwidth / 4;
    for (double error = 3 * quarter * quarter; error > 1e-8 && needed < kMostLayers;)
      error *= quarter / std::sqrt(++needed);
    return needed;
  }
};

struct Stretch {
  i64 begin, end, first_step, end_step;
  int layers = 1;
  bool direct = false;  // So few steps that each has a layer of its own.
  double node[kMostLayers] = {}, divisor[kMostLayers] = {};

  // An event's share in each layer.
  TH_INLINE void shares(const Clock& clock, i64 event, double* share) const {
    if (layers == 1 && !direct) {
      share[0] = 1;
      return;
    }
    const double time = clock.events[event];
    for (int j = 0; j < layers; ++j) {
      share[j] = direct ? clock.weight(time, first_step + j) : divisor[j];
      for (int other = 0; other < layers && !direct; ++other)
        if (other != j) share[j] *= (time - node[other]) / clock.bandwidth;
    }
  }

  double factor(const Clock& clock, int layer, i64 step) const {
    return direct ? layer == step - first_step : clock.weight(node[layer], step);
  }
};

inline Stretch stretch_of(const Clock& clock, i64 begin, i64 end, i64 first_step, i64 end_step) {
  Stretch stretch{begin, end, first_step, end_step};
  const double from = clock.events[begin], to = clock.events[end - 1];
  const int layers = stretch.layers = clock.nodes(to - from);
  stretch.node[0] = from;
  if (layers == 1) return stretch;
  if (end_step - first_step <= layers) {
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

// The stretches of a block of steps, in time order.
inline std::vector<Stretch> stretches(const Clock& clock, i64 first_step, i64 end_step) {
  if (clock.kernel == kAllTime) return {Stretch{0, clock.count, 0, 1}};
  std::vector<i64> firsts, ends, cuts;
  for (i64 step = first_step; step < end_step; ++step) {
    firsts.push_back(clock.first(step));
    ends.push_back(std::max(clock.end(step), firsts.back()));
    if (clock.kernel == kTriangular) cuts.push_back(clock.after(clock.steps[step]));
  }
  cuts.insert(cuts.end(), firsts.begin(), firsts.end());
  cuts.insert(cuts.end(), ends.begin(), ends.end());
  std::sort(cuts.begin(), cuts.end());
  std::vector<Stretch> found;
  for (size_t cut = 1; cut < cuts.size(); ++cut) {
    const i64 stop = cuts[cut];
    const i64 from = std::lower_bound(ends.begin(), ends.end(), stop) - ends.begin();
    const i64 to = std::upper_bound(firsts.begin(), firsts.end(), cuts[cut - 1]) - firsts.begin();
    for (i64 begin = cuts[cut - 1], end; begin < stop && from < to; begin = end) {
      end = clock.kernel == kBell ? clock.after(clock.events[begin] + clock.bandwidth) : stop;
      end = std::clamp(end, begin + 1, stop);
      found.push_back(stretch_of(clock, begin, end, first_step + from, first_step + to));
    }
  }
  return found;
}

}  // namespace th
