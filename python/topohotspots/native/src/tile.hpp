// Spatial kernels, added up on a piece of the grid that fits the processor's cache.
#pragma once

#include <cstdlib>
#include <cstring>
#include <memory>

#include "stamps.hpp"

namespace th {

constexpr int kSide = 128, kPitch = kSide + kLanes, kMostQueued = 8;
// One line more, or the same place of all layers would share a set of the cache.
constexpr int kArea = kSide * kPitch + kLanes;

// Events that are stamped together. Those from `count` on are there only to fill the vectors.
struct Batch {
  int count = 0;
  alignas(64) double x[kBatch] = {}, y[kBatch] = {}, width[kBatch] = {}, per_width[kBatch] = {};
  alignas(64) float weight[kMostLayers][kBatch] = {};
};

// What was stamped of a stretch. It is 0 outside the box.
struct Layers {
  const Stretch* stretch;
  float* sums;
  int x0, x1, y0, y1;
};

class Tile {
 public:
  i64 left = 0, bottom = 0;
  int width = 0, height = 0, queued = 0;
  std::vector<Layers> queue;

  Tile(const Axis& across, const Axis& along) : across_(across), along_(along) {}

  void move_to(i64 column, i64 row, int rows) {
    left = column, bottom = row;
    width = static_cast<int>(std::min<i64>(kSide, across_.count - left));
    height = static_cast<int>(std::min<i64>(rows, along_.count - bottom));
  }

  // Starts the layers of a stretch, after those that wait in the queue.
  void begin(int layers) {
    if (!floats_) {
      floats_.reset(static_cast<float*>(std::calloc((kMostQueued + kMostLayers) * kArea + kLanes, 4)));
      if (!floats_) throw std::bad_alloc();
      const auto address = reinterpret_cast<std::uintptr_t>(floats_.get());
      first_layer_ = floats_.get() + (64 - address % 64) % 64 / sizeof(float);
    }
    layers_ = layers, sums_ = first_layer_ + queued * kArea;
    x0_ = y0_ = kSide, x1_ = y1_ = 0, spilled_ = false;
    forget_counts();
  }

  template <int Kernel>
  TH_INLINE void stamp(const Batch& batch) {
    Windows wx, wy;
    wx.find(across_, batch.x, batch.width, batch.per_width, left, width);
    wy.find(along_, batch.y, batch.width, batch.per_width, bottom, height);
    auto from_of = [&](int event) { return wx.first[event] & -kLanes; };
    // All profiles first, as the processor can then work on several at once.
    for (int event = 0; Kernel != kDisc && event < batch.count; ++event) {
      if (wx.first[event] >= wx.end[event] || wy.first[event] >= wy.end[event]) continue;
      profile<Kernel>(wx, event, from_of(event), wx.end[event], fx_[event]);
      profile<Kernel>(wy, event, wy.first[event], wy.end[event], fy_[event]);
    }
    for (int event = 0; event < batch.count; ++event) {
      const int from = from_of(event), to = (wx.end[event] + kLanes - 1) & -kLanes, first = wy.first[event], end = wy.end[event];
      if (wx.first[event] >= wx.end[event] || first >= end) continue;
      x0_ = std::min(x0_, from), x1_ = std::max(x1_, to), y0_ = std::min(y0_, first), y1_ = std::max(y1_, end);
      if constexpr (Kernel == kDisc) stamp_disc(batch, event, wx.first[event], wx.end[event], first, end);
      for (int layer = 0; Kernel != kDisc && layer < layers_; ++layer) {
        float* sums = sums_ + layer * kArea + first * kPitch + from;
        const float *fx = fx_[event], *stop = fx + (to - from), weight = batch.weight[layer][event];
        for (; stop - fx >= 2 * kLanes; fx += 2 * kLanes, sums += 2 * kLanes)
          add_strip<Kernel, 2 * kLanes, kPitch>(sums, fx, fy_[event], end - first, weight);
        if (fx < stop) add_strip<Kernel, kLanes, kPitch>(sums, fx, fy_[event], end - first, weight);
      }
      // Single precision drifts when it adds one value many times, as coincident events do.
      if (++counts_[wy.near[event] >> 2][wx.near[event] >> 2] == 96 || ++stamps_ == 4096) spill();
    }
  }

  // Queues what was stamped, and tells whether there was anything.
  TH_INLINE bool finish(const Stretch& stretch) {
    if (spilled_) {
      spill();
      each_row([&](int at) {
        for (int i = at + x0_; i < at + x1_; ++i)
          sums_[i] = static_cast<float>(doubles_[i]), doubles_[i] = 0;
      });
    }
    if (x0_ < x1_) queue.push_back({&stretch, sums_, x0_, x1_, y0_, y1_}), queued += layers_;
    return x0_ < x1_;
  }

  // use(low, high) takes what it needs of the queue, a few rows at a time, while they are in the
  // fastest cache.
  template <class Use>
  void drain(Use&& use) {
    vectorised([&] {
      for (int low = 0; low < height; low += kRowsAtOnce) {
        const int high = std::min(low + kRowsAtOnce, height);
        use(low, high);
        for (const Layers& own : queue) {
          const int first = std::max(low, own.y0), rows = std::min(high, own.y1) - first;
          for (int layer = 0; rows > 0 && layer < own.stretch->layers; ++layer)
            std::fill_n(own.sums + layer * kArea + first * kPitch + own.x0, (rows - 1) * kPitch + own.x1 - own.x0, 0.0f);
        }
      }
    });
    queue.clear(), queued = 0;
  }

 private:
  static constexpr int kRowsAtOnce = 8;

  // In double precision and in NumPy's own order, since a point is either in or out.
  TH_INLINE void stamp_disc(const Batch& batch, int event, int from, int to, int first, int end) {
    const double x = batch.x[event], bandwidth = across_.bandwidth * batch.width[event];
    alignas(64) double square[kSide];
    TH_SIMD for (int i = from; i < to; ++i) {
      const double u = (across_.lines[left + i] - x) / bandwidth;
      square[i] = u * u;
    }
    for (int row = first; row < end; ++row) {
      const double v = (along_.lines[bottom + row] - batch.y[event]) / bandwidth;
      for (int layer = 0; layer < layers_; ++layer) {
        float* __restrict sums = sums_ + layer * kArea + row * kPitch;
        const float top = batch.weight[layer][event] / 3.14159265358979f;
        TH_SIMD for (int i = from; i < to; ++i) sums[i] += v * v + square[i] < 1 ? top : 0;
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
  alignas(64) float fx_[kBatch][kPitch], fy_[kBatch][kPitch];
  int layers_ = 0, stamps_ = 0;
  int x0_ = 0, x1_ = 0, y0_ = 0, y1_ = 0;  // What has been stamped.
  bool spilled_ = false;
  float* sums_ = nullptr;
  float* first_layer_ = nullptr;
  std::unique_ptr<float, void (*)(void*)> floats_{nullptr, std::free};  // Untouched until used.
  std::vector<double> doubles_;
  std::uint16_t counts_[kSide / 4][kSide / 4];
};

}  // namespace th
