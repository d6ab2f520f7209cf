// From a tile's layers to the steps that they reach.
#pragma once

#include <array>

#include "tile.hpp"

namespace th {

struct Target {
  Clock clock;
  double scale;
  i64 first, nx, ny;  // The first step in `out`, and the size of each.
  float* out;

  float* row(const Tile& tile, i64 step, int row) const {
    return out + ((step - first) * ny + tile.bottom + row) * nx + tile.left;
  }
};

// Each step is the sum of all layers in its reach. stamp(stretch) queues a stretch in the tile.
class PlainSum {
 public:
  template <class Stamp>
  void fill(const Target& target, Tile& tile, const std::vector<Stretch>& all, i64 first, i64 end, Stamp&& stamp) {
    i64 from = first, fresh = first;
    for (const Stretch& stretch : all) {
      if (stretch.end_step <= first || stretch.first_step >= end) continue;
      stamp(stretch);
      from = std::min(from, std::max(stretch.first_step, first));
      if (tile.queued < kMostQueued) continue;
      const i64 until = std::min(stretch.end_step, end);
      flush(target, tile, std::min(from, fresh), fresh, until);
      fresh = until, from = end;
    }
    flush(target, tile, std::min(from, fresh), fresh, end);
  }

 private:
  static constexpr int kWide = 3 * kLanes;

  struct Term {
    const Layers* layers;
    float factor[kMostLayers];
  };

  // Adds the queue to the steps from `first` up to `end`. Those from `fresh` on start at 0.
  void flush(const Target& target, Tile& tile, i64 first, i64 fresh, i64 end) {
    terms_.clear(), starts_.assign(1, 0);
    for (i64 step = first; step < end; ++step, starts_.push_back(terms_.size())) {
      for (const Layers& own : tile.queue) {
        if (step < own.stretch->first_step || step >= own.stretch->end_step) continue;
        terms_.push_back({&own, {}});
        for (int j = 0; j < own.stretch->layers; ++j)
          terms_.back().factor[j] = static_cast<float>(own.stretch->factor(target.clock, j, step) * target.scale);
      }
    }
    tile.drain([&](int low, int high) {
      for (i64 step = first; step < end; ++step) {
        const Term *terms = terms_.data() + starts_[step - first], *stop = terms_.data() + starts_[step - first + 1];
        for (int row = low; row < high && (terms < stop || step >= fresh); ++row) {
          float* const out = target.row(tile, step, row);
          int start = 0;
          for (; start + kSide <= tile.width; start += kSide) add<kSide>(out, row, start, kSide, step >= fresh, terms, stop);
          for (; start + kWide <= tile.width; start += kWide) add<kWide>(out, row, start, kWide, step >= fresh, terms, stop);
          for (; start < tile.width; start += kLanes)
            add<kLanes>(out, row, start, std::min(kLanes, tile.width - start), step >= fresh, terms, stop);
        }
      }
    });
  }

  template <int Wide>
  static TH_INLINE void add(float* __restrict out, int row, int start, int count, bool fresh, const Term* term, const Term* stop) {
    alignas(64) float sum[Wide] = {}, own[Wide];
    if (!fresh) std::memcpy(sum, out + start, count * sizeof(float));
    for (; term < stop; ++term) {
      const Layers& box = *term->layers;
      if (row < box.y0 || row >= box.y1 || start >= box.x1 || start + Wide <= box.x0) continue;
      const float* __restrict sums = box.sums + row * kPitch + start;
      const float lead = term->factor[0];
      for (int i = 0; i < Wide; ++i) own[i] = lead * sums[i];
      for (int layer = 1; layer < box.stretch->layers; ++layer) {
        const float factor = term->factor[layer];
        sums += kArea;
        for (int i = 0; i < Wide; ++i) own[i] += factor * sums[i];
      }
      // Rounding in a basis with negative weights must not make a density negative.
      for (int i = 0; i < Wide; ++i) sum[i] += own[i] > 0 ? own[i] : 0;
    }
    std::memcpy(out + start, sum, count * sizeof(float));
  }

  std::vector<Term> terms_;
  std::vector<size_t> starts_;
};

// For a long bandwidth. At each place the sum is a polynomial in time, which changes only when a
// stretch crosses one of the kernel's breaks. A stretch's layers have the same bits each time and
// the polynomials are doubles, so what has left the kernel's reach leaves no trace.
class RunningSum {
 public:
  template <class Stamp>
  void fill(const Target& target, Tile& tile, const std::vector<Stretch>& all, i64 start, i64 first, i64 end, Stamp&& stamp) {
    const Clock& clock = target.clock;
    sums_.assign(size_t(tile.height) * 3 * kSide, 0), until_.assign(size_t(tile.height) * kSide, 0);
    start_ = start, written_ = first;
    auto cross = [&](const Stretch& stretch, i64 step, Piece from, Piece to) {
      if (!stamp(stretch)) return;
      changes_.push_back({step, from == kOutside, {}});
      for (int j = 0; j < stretch.layers; ++j) {
        const double time = (stretch.node[j] - clock.steps[start]) / clock.bandwidth;
        const Polynomial before = polynomial(clock.kernel, from, time), after = polynomial(clock.kernel, to, time);
        for (int k = 0; k < 3; ++k) changes_.back().factor[j][k] = (after[k] - before[k]) * target.scale;
      }
      if (tile.queued >= kMostQueued - 2) flush(target, tile, step);
    };
    const bool turns = clock.kernel == kTriangular;
    auto piece = [&](const Stretch& stretch, i64 step) { return turns && step < stretch.turn_step ? kAhead : kBehind; };
    auto entering = all.begin(), turning = entering, leaving = entering;
    for (i64 step = start; step < end; ++step) {
      for (; turns && turning != entering && turning->turn_step <= step; ++turning)
        if (turning->first_step < turning->turn_step && turning->turn_step < turning->end_step) cross(*turning, step, kAhead, kBehind);
      for (; leaving != entering && leaving->end_step <= step; ++leaving) cross(*leaving, step, piece(*leaving, step - 1), kOutside);
      for (; entering != all.end() && entering->first_step <= step; ++entering) cross(*entering, step, kOutside, piece(*entering, step));
    }
    flush(target, tile, end);
  }

 private:
  enum Piece { kOutside, kAhead, kBehind };
  using Polynomial = std::array<double, 3>;

  struct Change {
    i64 step;
    bool enters;
    Polynomial factor[kMostLayers];
  };

  // An event's weight as the steps go by. Both count in bandwidths from the block's start.
  static Polynomial polynomial(i64 kernel, Piece piece, double time) {
    if (piece == kOutside) return {};
    if (kernel == kParabola) return {0.75 * (1 - time * time), 1.5 * time, -0.75};
    if (kernel == kBox) return {0.5, 0, 0};
    if (kernel == kPastOnly) return {2 * (1 + time), -2, 0};
    return piece == kAhead ? Polynomial{1 - time, 1, 0} : Polynomial{1 + time, -1, 0};
  }

  // Makes the queue's changes, and writes the steps before `end`.
  void flush(const Target& target, Tile& tile, i64 end) {
    target.clock.kernel == kParabola ? flush<3>(target, tile, end) : flush<2>(target, tile, end);
    changes_.clear(), written_ = std::max(written_, end);
  }

  template <int Terms>
  void flush(const Target& target, Tile& tile, i64 end) {
    tile.drain([&](int low, int high) {
      for (int row = low; row < high; ++row) advance<Terms>(target, tile, row, end);
    });
  }

  template <int Terms>
  void advance(const Target& target, const Tile& tile, int row, i64 end) {
    double* __restrict sums = sums_.data() + row * 3 * kSide;
    i32* __restrict until = until_.data() + row * kSide;
    i64 step = written_;
    auto write = [&](i64 stop) {
      for (; step < stop; ++step) {
        const double time = (target.clock.steps[step] - target.clock.steps[start_]) / target.clock.bandwidth;
        float* __restrict out = target.row(tile, step, row);
        const i32 now = i32(step - start_), width = tile.width;
        TH_SIMD for (int i = 0; i < width; ++i) {
          const double slope = Terms == 3 ? sums[kSide + i] + time * sums[2 * kSide + i] : sums[kSide + i];
          const float value = static_cast<float>(sums[i] + time * slope);
          out[i] = (now < until[i]) & (value > 0) ? value : 0;
        }
      }
    };
    for (size_t index = 0; index < changes_.size(); ++index) {
      const Layers& box = tile.queue[index];
      const Change& change = changes_[index];
      if (row < box.y0 || row >= box.y1) continue;
      write(change.step);
      for (int layer = 0; layer < box.stretch->layers; ++layer) {
        const float* __restrict own = box.sums + layer * kArea + row * kPitch;
        const double constant = change.factor[layer][0], linear = change.factor[layer][1], square = change.factor[layer][2];
        const i32 last = i32(box.stretch->end_step - start_), from = box.x0, to = box.x1;
        TH_SIMD for (int i = from; i < to; ++i) {
          sums[i] += constant * own[i], sums[kSide + i] += linear * own[i];
          if constexpr (Terms == 3) sums[2 * kSide + i] += square * own[i];
        }
        if (!change.enters) continue;
        TH_SIMD for (int i = from; i < to; ++i) until[i] = own[i] != 0 ? last : until[i];
      }
    }
    write(end);
  }

  i64 start_ = 0, written_ = 0;
  std::vector<double> sums_;
  std::vector<i32> until_;  // The step from which no event reaches a place, so that it is exactly 0.
  std::vector<Change> changes_;
};

}  // namespace th
