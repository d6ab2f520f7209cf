// The hotspots of successive images: their measures, their overlaps and their ids.
#include <array>
#include <cstring>
#include <memory>
#include <type_traits>

#include "runs.hpp"

namespace th {
namespace {

template <class Bits>
TH_INLINE Bits bits_of(const void* value) {
  Bits bits;
  std::memcpy(&bits, value, sizeof bits);
  return bits;
}

struct Node {
  double mass, centre[3], anchor[3], peak, integral;  // In cells and in indices.
};

struct Step {
  std::vector<Node> nodes;
  std::vector<std::pair<i32, i32>> links;  // A part of the step before, and one of this.
};
using Steps = std::vector<Step>;

// A run's sum and its highest value. The order of the additions is the same on all processors.
template <class T>
TH_INLINE std::pair<double, T> sum_and_peak(const T* line, i64 count, const T* limit) {
  constexpr int kWide = 16;
  alignas(64) double sums[kWide] = {};
  alignas(64) T peaks[kWide], copy[kWide];
  std::fill_n(peaks, kWide, line[0]);
  for (i64 start = 0; start < count; start += kWide) {
    const int left = static_cast<int>(std::min<i64>(count - start, kWide));
    const T* from = line + start;
    if (limit - from < kWide) std::fill(std::copy_n(from, left, copy), copy + kWide, T(0)), from = copy;
    alignas(64) T own[kWide];
    TH_SIMD for (int i = 0; i < kWide; ++i) {
      const T value = from[i];
      own[i] = i < left ? value : 0, peaks[i] = (i < left) & (value > peaks[i]) ? value : peaks[i];
    }
    TH_SIMD for (int i = 0; i < kWide; ++i) sums[i] += own[i];
  }
  auto fold = [&](int half) {
    for (int i = 0; i < half; ++i) sums[i] += sums[i + half], peaks[i] = std::max(peaks[i], peaks[i + half]);
  };
  fold(8), fold(4), fold(2), fold(1);
  return {sums[0], peaks[0]};
}

// Sums of eighths are exact, so they come out the same in any order.
template <class T>
std::vector<Node> measure(const Runs& runs, const T* values, const Shape& shape, const i64* halved,
                          const double* spacing) {
  std::vector<Node> nodes(runs.count, Node{0, {}, {}, -INFINITY, 0});
  auto share = [&](int axis, i64 at, i64 count) {
    return halved[axis] && (at == 0 || at == count - 1) ? 0.5 : 1.0;
  };
  for (const Run& run : runs.all) {
    Node& node = nodes[run.part];
    const i64 z = run.row / i32(shape.ny), y = run.row - z * shape.ny, last = run.end - 1;
    const double weight = share(1, y, shape.ny) * share(2, z, shape.nz);
    double mass = run.end - run.begin, moment = mass * (run.begin + last) / 2;
    if (halved[0] && run.begin == 0) mass -= 0.5;
    if (halved[0] && run.end == shape.nx) mass -= 0.5, moment -= 0.5 * last;
    node.mass += weight * mass;
    node.centre[0] += weight * moment;
    node.centre[1] += weight * mass * y;
    node.centre[2] += weight * mass * z;
    const T* line = values + run.row * shape.nx;
    auto [sum, peak] = sum_and_peak(line + run.begin, run.end - run.begin, values + shape.size());
    node.peak = std::max<double>(node.peak, peak);
    if (halved[0] && run.begin == 0) sum -= 0.5 * line[0];
    if (halved[0] && run.end == shape.nx) sum -= 0.5 * line[last];
    node.integral += weight * sum;
  }
  for (Node& node : nodes)
    for (double& centre : node.centre) centre /= node.mass;
  std::vector<double> nearest(runs.count, INFINITY);
  for (const Run& run : runs.all) {
    Node& node = nodes[run.part];
    const i32 z = run.row / i32(shape.ny), y = run.row - z * i32(shape.ny);
    const double aside = (y - node.centre[1]) * spacing[1];
    for (int side = 0; side < 2 && aside * aside < nearest[run.part]; ++side) {
      const double x = std::clamp<double>(i64(node.centre[0]) + side, run.begin, run.end - 1);
      const double vertex[3] = {x, double(y), double(z)};
      double distance = 0;
      for (int axis = 0; axis < 3; ++axis) {
        const double offset = (vertex[axis] - node.centre[axis]) * spacing[axis];
        distance += offset * offset;
      }
      if (distance < nearest[run.part]) nearest[run.part] = distance, std::copy_n(vertex, 3, node.anchor);
    }
  }
  return nodes;
}

// The runs of labels that count from 1, with parts that count from 0.
std::vector<Run> runs_of(const i32* labels, const Shape& shape) {
  std::vector<Run> runs;
  for (i32 row = 0; row < shape.ny * shape.nz; ++row, labels += shape.nx) {
    for (i32 begin = 0, end; begin < shape.nx; begin = end) {
      for (end = begin + 1; end < shape.nx && labels[end] == labels[begin];) ++end;
      if (labels[begin] > 0) runs.push_back({row, begin, end, labels[begin] - 1});
    }
  }
  return runs;
}

std::vector<std::pair<i32, i32>> overlaps(const std::vector<Run>& before, const Runs& runs) {
  std::vector<std::pair<i32, i32>> links;
  std::vector<i32> latest(runs.count, -1);
  auto place = [](i32 row, i32 x) { return i64(row) << 32 | x; };
  for (auto a = before.begin(), b = runs.all.begin(); a != before.end() && b != runs.all.end();) {
    const i64 end_a = place(a->row, a->end), end_b = place(b->row, b->end);
    if ((place(a->row, a->begin) < end_b) & (place(b->row, b->begin) < end_a) & (latest[b->part] != a->part))
      links.emplace_back(latest[b->part] = a->part, b->part);
    a += end_a <= end_b, b += end_b <= end_a;
  }
  std::sort(links.begin(), links.end());
  links.erase(std::unique(links.begin(), links.end()), links.end());
  return links;
}

}  // namespace
}  // namespace th

using namespace th;

// `labels` holds the parts of the step before, from 1, and gets those of the last step.
// counts = nodes and links of each step. th_take_steps must follow, with the handle.
TH_API int th_label_steps(const void* values, i64 bytes, i64 steps, const i64* counts_xyz,
                          const i64* halved, const double* spacing, double level, i32* labels,
                          i64* counts, void** handle, i64 threads) {
  return guarded([&] {
    const Shape shape(counts_xyz);
    check(steps >= 1);
    auto found = std::make_unique<Steps>(steps);
    const std::vector<Run> earlier = runs_of(labels, shape);
    const i64 batch = std::clamp<i64>(steps / (4 * std::max<i64>(threads, 1)), 8, 64);
    with_type(bytes, [&](auto type) {
      const auto* fields = static_cast<const decltype(type)*>(values);
      in_pieces(threads, steps, batch, [&](i64 begin, i64 end) {
        Runs now(shape), last(shape);
        auto from_one = [](i32 part) { return part + 1; };
        if (begin) last.label(fields + (begin - 1) * shape.size(), level);
        for (i64 step = begin; step < end; ++step, std::swap(now, last)) {
          now.label(fields + step * shape.size(), level);
          Step& own = (*found)[step];
          vectorised([&] { own.nodes = measure(now, fields + step * shape.size(), shape, halved, spacing); });
          own.links = overlaps(step ? last.all : earlier, now);
          counts[2 * step] = own.nodes.size(), counts[2 * step + 1] = own.links.size();
        }
        if (end == steps) std::fill_n(labels, shape.size(), 0), last.paint(labels, from_one);
      });
    });
    *handle = found.release();
  });
}

// Copies out what th_label_steps found, and frees it; with null arrays it only frees.
TH_API int th_take_steps(void* handle, double* nodes, i64* links) {
  return guarded([&] {
    const std::unique_ptr<Steps> found(static_cast<Steps*>(handle));
    check(found != nullptr);
    for (const Step& step : *found) {
      if (!nodes || !links) break;
      for (const Node& node : step.nodes) std::memcpy(nodes, &node, sizeof node), nodes += 9;
      for (const auto& [parent, child] : step.links) *links++ = parent, *links++ = child;
    }
  });
}

// Ids for the nodes from starts[0] on; earlier ones have theirs. Links are sorted pairs of nodes.
TH_API int th_inherit(const i64* starts, i64 steps, const i64* links, i64 link_count,
                      const double* size, i32* hotspot, i64 nodes, i64* next_id) {
  return guarded([&] {
    check(steps >= 0 && starts[0] >= 0 && starts[steps] == nodes && std::is_sorted(starts, starts + steps + 1));
    check_range(links, 2 * link_count, 0, nodes);
    std::vector<i64> donor(nodes, -1), fresh;
    for (i64 step = 0, link = 0; step < steps; ++step) {
      while (link < link_count && links[2 * link + 1] < starts[step + 1]) {
        const i64 parent = links[2 * link];
        i64 heir = links[2 * link + 1];
        for (; link < link_count && links[2 * link] == parent; ++link)
          if (size[links[2 * link + 1]] > size[heir]) heir = links[2 * link + 1];
        const i64 rival = donor[heir];
        if (rival < 0 || size[parent] > size[rival] ||
            (size[parent] == size[rival] && hotspot[parent] < hotspot[rival]))
          donor[heir] = parent;
      }
      fresh.clear();
      for (i64 node = starts[step]; node < starts[step + 1]; ++node)
        donor[node] < 0 ? fresh.push_back(node) : void(hotspot[node] = hotspot[donor[node]]);
      std::stable_sort(fresh.begin(), fresh.end(), [&](i64 a, i64 b) { return size[a] > size[b]; });
      check(*next_id + i64(fresh.size()) <= kMostVertices);
      for (const i64 node : fresh) hotspot[node] = static_cast<i32>((*next_id)++);
    }
  });
}

// The highest value of each row, passing over NaN, and a checksum of its bits.
TH_API int th_row_peaks(const void* values, i64 bytes, i64 rows, i64 width, double* out,
                        std::uint64_t* checksums, i64 threads) {
  return guarded([&] {
    check(rows >= 0 && width >= 1);
    with_type(bytes, [&](auto type) {
      using T = decltype(type);
      using Bits = std::conditional_t<sizeof(T) == 4, std::uint32_t, std::uint64_t>;
      in_pieces(threads, rows, parts(1 << 19, width), [&](i64 begin, i64 end) {
        vectorised([&] {
          for (i64 row = begin; row < end; ++row) {
            const T* line = static_cast<const T*>(values) + row * width;
            std::array<T, 64> best;
            std::array<Bits, 64> hash{};
            best.fill(-INFINITY);
            for (i64 start = 0; start < width; start += 64) {
              const i64 count = std::min<i64>(64, width - start);
              TH_SIMD for (i64 i = 0; i < count; ++i) {
                const T value = line[start + i];
                best[i] = value > best[i] ? value : best[i];
                hash[i] = (hash[i] << 7 | hash[i] >> (8 * sizeof(T) - 7)) + bits_of<Bits>(line + start + i);
              }
            }
            checksums[row] = 1;
            for (const Bits lane : hash) checksums[row] = checksums[row] * 1000003 + lane;
            out[row] = *std::max_element(best.begin(), best.end());
            auto missing = [](T value) { return value != value; };
            if (out[row] == -INFINITY && std::all_of(line, line + width, missing)) out[row] = NAN;
          }
        });
      });
    });
  });
}
