// Spatial kernels, added up on a piece of the grid that fits the processor's cache.
#pragma once

#include <cstdlib>
#include <cstring>
#include <memory>

#include "stretches.hpp"

namespace th {

enum Spatial { kProduct, kRadial, kCone, kQuartic, kDisc, kGaussian };
constexpr int kSide = 128, kLanes = 16, kPitch = kSide + kLanes, kArea = kSide * kPitch;
constexpr int kShortQueue = 5, kLongQueue = 16, kRowsAtOnce = 4;

struct Axis {
  const double* lines;
  i64 count;
  double per_unit, reach;  // Lines a unit of length, and lines that a kernel reaches.
  double step;             // Bandwidths from one line to the next.
  double bandwidth;

  Axis(const double* at, i64 size, double width, i64 kernel)
      : lines(at), count(size), per_unit((size - 1) / (at[size - 1] - at[0])), bandwidth(width) {
    step = 1 / (bandwidth * per_unit);
    // A disc's rim is decided point by point, so rounding must not cut it off here.
    reach = (kernel == kGaussian ? kBellReach : 1) / step + (kernel == kDisc ? 0.5 : 0);
  }
  // For an event whose bandwidth is `factor` times the common one.
  Axis widened(double factor) const {
    Axis wide = *this;
    wide.step /= factor, wide.reach *= factor, wide.bandwidth *= factor;
    return wide;
  }
  double place(double coordinate) const { return (coordinate - lines[0]) * per_unit; }
};

// The lines of a tile that one event reaches, from `first` up to `end`.
struct Window {
  double centre;
  int first = 0, end = 0;
  TH_INLINE Window(const Axis& axis, double coordinate, i64 origin, int size)
      : centre(axis.place(coordinate) - origin) {
    const double low = centre - axis.reach, high = centre + axis.reach;
    if (!(high > 0 && low < size - 1)) return;
    first = low < 0 ? 0 : static_cast<int>(low) + 1;
    end = high >= size ? size : static_cast<int>(high) + 1;
  }
};

class Tile {
 public:
  Tile(const Axis& across, const Axis& along) : across_(across), along_(along) {}

  // For the events that follow.
  void use(const Axis& across, const Axis& along) { across_ = across, along_ = along; }

  void move_to(i64 left, i64 bottom, int height) {
    left_ = left, bottom_ = bottom;
    width_ = static_cast<int>(std::min<i64>(kSide, across_.count - left));
    height_ = static_cast<int>(std::min<i64>(height, along_.count - bottom));
  }

  // Starts the layers of a stretch, after those that wait in the queue.
  void begin(int layers) {
    if (!floats_) {
      floats_.reset(static_cast<float*>(std::calloc((kLongQueue + kMostLayers) * kArea + kLanes, 4)));
      if (!floats_) throw std::bad_alloc();
      const auto address = reinterpret_cast<std::uintptr_t>(floats_.get());
      first_layer_ = floats_.get() + (64 - address % 64) % 64 / sizeof(float);
    }
    layers_ = layers, sums_ = first_layer_ + queued_ * kArea;
    x0_ = y0_ = kSide, x1_ = y1_ = 0, spilled_ = false;
    forget_counts();
  }

  // weights(out) gives the event's weight in each layer, and is called only if it is in reach.
  template <int Kernel, class Weights>
  TH_INLINE void stamp(double x, double y, Weights&& weights) {
    const Window wx(across_, x, left_, width_), wy(along_, y, bottom_, height_);
    if (wx.first >= wx.end || wy.first >= wy.end) return;
    const int from = wx.first / kLanes * kLanes, to = int(parts(wx.end, kLanes)) * kLanes;
    x0_ = std::min(x0_, from), x1_ = std::max(x1_, to);
    y0_ = std::min(y0_, wy.first), y1_ = std::max(y1_, wy.end);
    float weight[kMostLayers];
    weights(weight);
    if constexpr (Kernel == kDisc) {
      stamp_disc(x, y, wx, wy, weight);
    } else {
      alignas(64) float fx[kPitch], fy[kPitch];
      profile<Kernel>(across_, wx, from, to, fx);
      profile<Kernel>(along_, wy, wy.first, wy.end, fy);
      for (int layer = 0; layer < layers_; ++layer)
        for (int column = from; column < to; column += kLanes)
          add_strip<Kernel>(sums_ + layer * kArea + column, fx + (column - from), fy, wy, weight[layer]);
    }
    // Single precision drifts when it adds one value many times, as coincident events do.
    auto& near = counts_[(wy.first + wy.end) / 8 % 32 * 32 + (wx.first + wx.end) / 8 % 32];
    if (++near == 96 || ++stamps_ == 4096) spill();
  }

  // Queues what was stamped, and tells whether the queue is full.
  TH_INLINE bool finish(const Stretch& stretch) {
    if (spilled_) {
      spill();
      each_row([&](int at) {
        for (int i = at + x0_; i < at + x1_; ++i)
          sums_[i] = static_cast<float>(doubles_[i]), doubles_[i] = 0;
      });
    }
    if (x0_ < x1_) queue_.push_back({&stretch, sums_, x0_, x1_, y0_, y1_}), queued_ += layers_;
    return queued_ >= (stretch.end_step - stretch.first_step > 12 ? kLongQueue : kShortQueue);
  }

  // Adds the queue to the steps from `first` up to `end`. Those from `fresh` on start at 0.
  // A few rows at a time go through all steps, while they are in the fastest cache.
  template <class Field>
  TH_INLINE void flush(const Clock& clock, double scale, i64 first, i64 fresh, i64 end, Field&& field) {
    factors_.assign(size_t(end - first) * queued_, 0);
    auto factor = [&](const Layers& own, i64 step) {
      return &factors_[(step - first) * queued_ + (own.sums - first_layer_) / kArea];
    };
    for (const Layers& own : queue_)
      for (i64 step = first; step < end; ++step)
        for (int j = 0; own.reaches(step) && j < own.stretch->layers; ++j)
          factor(own, step)[j] = static_cast<float>(own.stretch->factor(clock, j, step) * scale);
    for (int low = 0; low < height_; low += kRowsAtOnce) {
      const int high = std::min(low + kRowsAtOnce, height_);
      for (i64 step = first; step < end; ++step) {
        float* corner = field(step) + bottom_ * across_.count + left_;
        for (int row = low; row < high && step >= fresh; ++row)
          std::fill_n(corner + row * across_.count, width_, 0.0f);
        for (const Layers& own : queue_)
          for (int row = std::max(low, own.y0); own.reaches(step) && row < std::min(high, own.y1); ++row)
            add_row(corner + row * across_.count, own, row, factor(own, step));
      }
      for (const Layers& own : queue_)
        for (int layer = 0; layer < own.stretch->layers; ++layer)
          std::fill_n(own.sums + layer * kArea + low * kPitch,
                      high > own.y0 && low < own.y1 ? (high - low) * kPitch : 0, 0.0f);
    }
    queue_.clear(), queued_ = 0;
  }

 private:
  struct Layers {
    const Stretch* stretch;
    float* sums;
    int x0, x1, y0, y1;
    bool reaches(i64 step) const { return step >= stretch->first_step && step < stretch->end_step; }
  };

  TH_INLINE void add_row(float* __restrict out, const Layers& own, int row, const float* factor) const {
    const float* __restrict sums = own.sums + row * kPitch;
    const int from = own.x0, to = std::min(own.x1, width_), layers = own.stretch->layers;
    const float lead = factor[0];
    if (layers == 1) {
      TH_SIMD for (int i = from; i < to; ++i) out[i] += lead * sums[i];
      return;
    }
    for (int start = from; start < to; start += kLanes) {
      alignas(64) float total[kLanes];
      TH_SIMD for (int i = 0; i < kLanes; ++i) total[i] = lead * sums[start + i];
      for (int layer = 1; layer < layers; ++layer) {
        TH_SIMD for (int i = 0; i < kLanes; ++i) total[i] += factor[layer] * sums[layer * kArea + start + i];
      }
      // Rounding in a basis with negative weights must not make a density negative.
      auto add = [&](int count) {
        TH_SIMD for (int i = 0; i < count; ++i) out[start + i] += total[i] > 0 ? total[i] : 0;
      };
      to - start >= kLanes ? add(kLanes) : add(to - start);
    }
  }

  // For a product kernel each line's factor, and for a round one its squared distance.
  template <int Kernel>
  static TH_INLINE void profile(const Axis& axis, const Window& window, int from, int to, float* out) {
    if constexpr (Kernel == kGaussian) {
      std::fill(out, out + (to - from), 0.0f);
      const double u = (window.first - window.centre) * axis.step, step = axis.step;
      double value = kBellTop * std::exp(-u * u / 2), ratio = std::exp(-(u + step / 2) * step);
      const double turn = std::exp(-step * step);
      for (int i = window.first; i < window.end; ++i, value *= ratio, ratio *= turn)
        out[i - from] = static_cast<float>(value);
    } else {
      // Counted from the nearest line, for precision; a hair too long, so that the rim is 0.
      const int near = static_cast<int>(std::clamp<double>(window.centre + 0.5, from, to));
      const float offset = static_cast<float>(window.centre - near);
      const float step = static_cast<float>(axis.step * (1 + 1.3e-7));
      for (int start = from; start < to; start += kLanes, out += kLanes) {
        TH_SIMD for (int i = 0; i < kLanes; ++i) {
          const float u = (static_cast<float>(start - near + i) - offset) * step, rest = 1 - u * u;
          out[i] = Kernel == kProduct ? (rest > 0 ? 0.75f * rest : 0) : u * u;
        }
      }
    }
  }

  template <int Kernel>
  static TH_INLINE void add_strip(float* __restrict sums, const float* __restrict fx,
                                  const float* __restrict fy, const Window& wy, float weight) {
    constexpr bool product = Kernel == kProduct || Kernel == kGaussian;
    weight *= product ? 1 : (Kernel == kRadial ? 2 : 3) / 3.14159265358979f;
    alignas(64) float own[kLanes];
    TH_SIMD for (int i = 0; i < kLanes; ++i) own[i] = product ? weight * fx[i] : fx[i];
    sums += wy.first * kPitch;
    for (int row = 0, rows = wy.end - wy.first; row < rows; ++row, sums += kPitch) {
      const float other = fy[row];
      TH_SIMD for (int i = 0; i < kLanes; ++i) {
        if constexpr (product) {
          sums[i] += own[i] * other;
        } else {
          const float square = own[i] + other;
          const float rest = 1 - (Kernel == kCone ? std::sqrt(square) : square);
          const float inside = rest > 0 ? rest : 0;
          sums[i] += weight * (Kernel == kQuartic ? inside * inside : inside);
        }
      }
    }
  }

  // In double precision and in NumPy's own order, since a point is either in or out.
  TH_INLINE void stamp_disc(double x, double y, const Window& wx, const Window& wy, const float* weight) {
    alignas(64) double square[kSide];
    TH_SIMD for (int i = wx.first; i < wx.end; ++i) {
      const double u = (across_.lines[left_ + i] - x) / across_.bandwidth;
      square[i] = u * u;
    }
    for (int row = wy.first; row < wy.end; ++row) {
      const double v = (along_.lines[bottom_ + row] - y) / across_.bandwidth;
      for (int layer = 0; layer < layers_; ++layer) {
        float* __restrict sums = sums_ + layer * kArea + row * kPitch;
        const float height = weight[layer] / 3.14159265358979f;
        TH_SIMD for (int i = wx.first; i < wx.end; ++i) sums[i] += v * v + square[i] < 1 ? height : 0;
      }
    }
  }

  template <class Work>
  TH_INLINE void each_row(Work&& work) const {
    for (int layer = 0; layer < layers_; ++layer)
      for (int row = y0_; row < y1_; ++row) work(layer * kArea + row * kPitch);
  }

  TH_INLINE void spill() {
    if (doubles_.size() < size_t(layers_) * kArea) doubles_.resize(size_t(layers_) * kArea);
    each_row([&](int at) {
      double* __restrict total = doubles_.data() + at;
      float* __restrict sums = sums_ + at;
      TH_SIMD for (int i = x0_; i < x1_; ++i) total[i] += sums[i], sums[i] = 0;
    });
    spilled_ = true;
    forget_counts();
  }

  void forget_counts() { std::memset(counts_, 0, sizeof counts_), stamps_ = 0; }

  Axis across_, along_;
  i64 left_ = 0, bottom_ = 0;
  int width_ = 0, height_ = 0, layers_ = 0, stamps_ = 0;
  int x0_ = 0, x1_ = 0, y0_ = 0, y1_ = 0;  // What has been stamped.
  bool spilled_ = false;
  float* sums_ = nullptr;
  float* first_layer_ = nullptr;
  std::unique_ptr<float, void (*)(void*)> floats_{nullptr, std::free};  // Untouched until used.
  std::vector<Layers> queue_;
  std::vector<float> factors_;
  int queued_ = 0;
  std::vector<double> doubles_;
  std::uint8_t counts_[32 * 32];
};

}  // namespace th
