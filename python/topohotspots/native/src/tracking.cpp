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
    const i64 y = run.row % shape.ny, z = run.row / shape.ny, last = run.end - 1;
    const double weight = share(1, y, shape.ny) * share(2, z, shape.nz);
    double mass = run.end - run.begin, moment = mass * (run.begin + last) / 2;
    if (halved[0] && run.begin == 0) mass -= 0.5;
    if (halved[0] && run.end == shape.nx) mass -= 0.5, moment -= 0.5 * last;
    node.mass += weight * mass;
    node.centre[0] += weight * moment;
    node.centre[1] += weight * mass * y;
    node.centre[2] += weight * mass * z;
    const T* line = values + run.row * shape.nx;
    double sum = 0;
    for (i64 x = run.begin; x < run.end; ++x) sum += line[x], node.peak = std::max<double>(node.peak, line[x]);
    if (halved[0] && run.begin == 0) sum -= 0.5 * line[0];
    if (halved[0] && run.end == shape.nx) sum -= 0.5 * line[last];
    node.integral += weight * sum;
  }
  for (Node& node : nodes)
    for (double& centre : node.centre) centre /= node.mass;
  std::vector<double> nearest(runs.count, INFINITY);
  for (const Run& run : runs.all) {
    Node& node = nodes[run.part];
    for (int side = 0; side < 2; ++side) {
      const double x = std::clamp<double>(i64(node.centre[0]) + side, run.begin, run.end - 1);
      const double vertex[3] = {x, double(run.row % shape.ny), double(run.row / shape.ny)};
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

std::vector<std::pair<i32, i32>> overlaps(const Runs& runs, const i32* before, i64 nx) {
  std::vector<std::pair<i32, i32>> links;
  std::vector<i32> latest(runs.count, 0);
  for (const Run& run : runs.all) {
    const i32* line = before + run.row * nx;
    for (i32 x = run.begin; x < run.end; ++x)
      if (line[x] > 0 && line[x] != latest[run.part])
        links.emplace_back((latest[run.part] = line[x]) - 1, run.part);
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
    const std::vector<i32> earlier(labels, labels + shape.size());
    const i64 batch = std::clamp<i64>(steps / (4 * std::max<i64>(threads, 1)), 8, 64);
    with_type(bytes, [&](auto type) {
      const auto* fields = static_cast<const decltype(type)*>(values);
      in_pieces(threads, steps, batch, [&](i64 begin, i64 end) {
        Runs now(shape), last(shape);
        std::vector<i32> painted(begin == 0 && end == 1 ? 0 : shape.size());
        auto from_one = [](i32 part) { return part + 1; };
        if (begin) last.label(fields + (begin - 1) * shape.size(), level);
        for (i64 step = begin; step < end; ++step, std::swap(now, last)) {
          now.label(fields + step * shape.size(), level);
          last.paint(painted.data(), from_one);
          Step& own = (*found)[step];
          own.nodes = measure(now, fields + step * shape.size(), shape, halved, spacing);
          own.links = overlaps(now, step ? painted.data() : earlier.data(), shape.nx);
          last.paint(painted.data(), [](i32) { return 0; });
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

// The id at every vertex, or -1. Step s must have the nodes from starts[s] up to starts[s + 1].
TH_API int th_paint_steps(const void* values, i64 bytes, i64 steps, const i64* counts_xyz,
                          double level, const i64* starts, const i32* hotspot, i64 nodes, i32* out,
                          i64 threads) {
  return guarded([&] {
    const Shape shape(counts_xyz);
    check_range(starts, steps + 1, 0, nodes + 1);
    with_type(bytes, [&](auto type) {
      in_pieces(threads, steps, 32, [&](i64 begin, i64 end) {
        Runs runs(shape);
        for (i64 step = begin; step < end; ++step) {
          runs.label(static_cast<const decltype(type)*>(values) + step * shape.size(), level);
          check(runs.count == starts[step + 1] - starts[step]);
          std::fill_n(out + step * shape.size(), shape.size(), -1);
          runs.paint(out + step * shape.size(), [&](i32 part) { return hotspot[starts[step] + part]; });
        }
      });
    });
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
