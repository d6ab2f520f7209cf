// Where basins meet, and the elder rule on those links.
#include <memory>

#include "falling.hpp"
#include "ordered_field.hpp"
#include "triangulation.hpp"

namespace th {
namespace {

// Two basins meet at `vertex`, the lower end of an edge, which lies in `own`.
template <class T>
struct Link {
  T height;
  i32 tie, vertex, own, beyond;
  bool operator<(const Link& other) const {
    if (height != other.height) return height > other.height;
    return tie != other.tie ? tie > other.tie : beyond < other.beyond;
  }
};

// Keeps the highest link of each pair of basins while that pair is recent. Extra ones do no harm.
template <class T>
class Links {
 public:
  Links(const OrderedField<T>& field, const i32* basin) : field_(field), basin_(basin), recent_(1 << kBits, kNone) {}

  TH_INLINE bool apart(i64 one, i64 other) const {
    return (basin_[one] != basin_[other]) & ((basin_[one] | basin_[other]) >= 0);
  }

  // On noise no branch here could be foreseen, so there is none.
  TH_INLINE void add(i64 one, i64 other) {
    const T a = field_.height[one], b = field_.height[other];
    const i64 swap = -i64((a > b) | ((a == b) & (field_.tie(one) > field_.tie(other)))) & (one ^ other);
    one ^= swap, other ^= swap;
    const Link<T> link{field_.height[one], field_.tie(one), i32(one), basin_[one], basin_[other]};
    const std::uint32_t low = std::min(link.own, link.beyond), high = std::max(link.own, link.beyond);
    Link<T>& slot = recent_[(low * 0x9E3779B1u + high * 0x85EBCA6Bu) >> (32 - kBits)];
    const bool alien = (std::min(slot.own, slot.beyond) != i32(low)) | (std::max(slot.own, slot.beyond) != i32(high));
    const bool higher = (link.height > slot.height) | ((link.height == slot.height) & (link.tie > slot.tie));
    if (count_ + 1 >= kept_.size()) kept_.resize(count_ + (1 << 12));
    kept_[count_] = slot, count_ += alien & (slot.vertex >= 0);
    Link<T>* const places[] = {&kept_[count_], &slot};
    *places[alien | higher] = link;
  }

  // The edges from each vertex of a run to the one that lies `offset` further.
  TH_INLINE void add_run(i64 first, i64 end, i64 offset) {
    constexpr i64 kAtOnce = 64;
    for (; first < end; first += kAtOnce) {
      const int size = static_cast<int>(std::min(kAtOnce, end - first));
      if (!std::memcmp(basin_ + first, basin_ + first + offset, size * sizeof(i32))) continue;
      int at[kAtOnce], found = 0;
      for (int i = 0; i < size; ++i) at[found] = i, found += apart(first + i, first + i + offset);
      for (int i = 0; i < found; ++i) add(first + at[i], first + at[i] + offset);
    }
  }

  // The edges from a row's saddles up. Elsewhere the higher neighbours have already met, and the
  // vertex is in the basin of one of them, unless it climbs out of the piece or over a seam.
  void add_saddles(const Shape& shape, i64 row) {
    const i64 start = row * shape.nx;
    higher_.assign(shape.nx, 0);
    i64 offsets[kNeighbours] = {};
    vectorised([&] {
      for (int bit = 0; bit < kNeighbours; ++bit) {
        along(shape, row, kSteps[bit / 2], bit % 2 ? -1 : 1, [&](i64 first, i64 end, i64 offset) {
          const T* __restrict height = field_.height;
          const i32* __restrict tie = field_.ties;
          i32* __restrict higher = higher_.data();
          const i32* __restrict basin = basin_;
          const i32 other = 1 << bit, same = other | kClimbsHere;
          auto note = [&](auto wins_tie) {
            TH_SIMD for (i64 v = first; v < end; ++v) {
              const bool above = (height[v + offset] > height[v]) | ((height[v + offset] == height[v]) & wins_tie(v));
              higher[v - start] |= -i32(above) & (basin[v + offset] == basin[v] ? same : other);
            }
          };
          offsets[bit] = offset;
          tie ? note([&](i64 v) { return tie[v + offset] > tie[v]; }) : note([&](i64) { return offset > 0; });
        });
      }
    });
    saddles_.resize(shape.nx);
    const auto& is_saddle = saddle_table();
    i64 found = 0;
    for (i32 x = 0; x < shape.nx; ++x) saddles_[found] = x, found += higher_[x] < kClimbsHere ? higher_[x] > 0 : is_saddle[higher_[x] - kClimbsHere];
    for (i64 i = 0; i < found; ++i) {
      const i64 vertex = start + saddles_[i];
      if (count_ + kNeighbours >= kept_.size()) kept_.resize(2 * count_ + (1 << 12));
      for (std::uint64_t bits = higher_[saddles_[i]] & (kClimbsHere - 1); bits; bits &= bits - 1) {
        const i32 beyond = basin_[vertex + offsets[lowest_bit(bits)]];
        kept_[count_] = {field_.height[vertex], field_.tie(vertex), i32(vertex), basin_[vertex], beyond};
        const bool again = count_ && kept_[count_ - 1].vertex == vertex && kept_[count_ - 1].beyond == beyond;
        count_ += (beyond != basin_[vertex]) & ((beyond | basin_[vertex]) >= 0) & !again;
      }
    }
  }

  std::vector<Link<T>>& sorted() {
    kept_.resize(count_);
    for (const auto& slot : recent_)
      if (slot.vertex >= 0) kept_.push_back(slot);
    sort_falling(kept_);
    return kept_;
  }

 private:
  static constexpr int kBits = 14, kClimbsHere = 1 << kNeighbours;
  static constexpr Link<T> kNone{0, 0, -1, -1, -1};
  OrderedField<T> field_;
  const i32* basin_;
  std::vector<Link<T>> recent_, kept_;
  size_t count_ = 0;
  std::vector<i32> higher_, saddles_;
};

// Keeps the links that join what was still apart, and returns each basin's leader.
template <class T>
std::vector<i32> keep_forest(std::vector<Link<T>>& links, i64 basins) {
  std::vector<i32> leader(basins);
  std::iota(leader.begin(), leader.end(), 0);
  size_t kept = 0;
  for (const auto& link : links) {
    const i32 one = find_root(leader, link.own), other = find_root(leader, link.beyond);
    leader[std::max(one, other)] = std::min(one, other);
    links[kept] = link, kept += one != other;
  }
  links.resize(kept);
  for (i32& own : leader) own = leader[own];
  return leader;
}

// add(links, task) offers the edges of one task. Each thread's share is cut down to a forest.
template <class T, class Add>
std::vector<Link<T>> find_links(const OrderedField<T>& field, const i32* basin, i64 basins, i64 tasks, i64 threads, Add&& add) {
  const i64 shares = std::max<i64>(std::min(threads, tasks), 1);
  std::vector<std::vector<Link<T>>> found(shares);
  parallel(threads, shares, [&](i64 share, i64) {
    Links<T> links(field, basin);
    for (i64 task = tasks * share / shares; task < tasks * (share + 1) / shares; ++task) add(links, task);
    found[share] = std::move(links.sorted());
    if (shares > 1 && i64(found[share].size()) > basins) keep_forest(found[share], basins);
  });
  for (i64 stride = 1; stride < shares; stride *= 2) {
    parallel(threads, parts(shares - stride, 2 * stride), [&](i64 pair, i64) {
      auto &one = found[2 * stride * pair], &other = found[2 * stride * pair + stride];
      const auto middle = one.insert(one.end(), other.begin(), other.end());
      std::inplace_merge(one.begin(), middle, one.end());
      other = {};
    });
  }
  return std::move(found[0]);
}

// By leader, the lowest vertex of its basins, or -1.
template <class T>
std::vector<i32> find_lowest(const OrderedField<T>& field, const i32* basin, i64 count, const std::vector<i32>& leader) {
  std::vector<i32> lowest(leader.size(), -1);
  std::vector<T> height(leader.size(), INFINITY);
  for (i64 vertex = 0; vertex < count; ++vertex) {
    if (basin[vertex] < 0) continue;
    const i32 root = leader[basin[vertex]];
    if (field.height[vertex] <= height[root] && (lowest[root] < 0 || field.above(lowest[root], vertex)))
      lowest[root] = i32(vertex), height[root] = field.height[vertex];
  }
  return lowest;
}

}  // namespace
}  // namespace th

using namespace th;

// Up to `basins` rows of a vertex, its basin and the basin beyond: first the links that join
// basins, from the highest down; then each connected part's lowest vertex, with its basin twice.
TH_API int th_link(const void* heights, i64 bytes, const i32* ties, i64 count, const i64* counts_xyz,
                   const i32* edges, i64 edge_count, const i32* basin, i64 basins, i32* rows,
                   i64* row_count, i64 threads) {
  return guarded([&] {
    with_field(heights, bytes, ties, count, [&](auto field) {
      check(basins >= 0 && (!counts_xyz || Shape(counts_xyz).size() == count));
      vectorised([&] { check_range(edges, 2 * edge_count, 0, count), check_range(basin, count, -1, basins); });
      const i64 lines = counts_xyz ? counts_xyz[1] * counts_xyz[2] : 0, tasks = counts_xyz ? lines : edge_count;
      auto links = find_links(field, basin, basins, tasks, count > kVerticesAPiece ? threads : 1, [&](auto& found, i64 task) {
        const i64 first = lines ? edge_count * task / lines : task, end = lines ? edge_count * (task + 1) / lines : task + 1;
        for (const i32* edge = edges + 2 * first; edge < edges + 2 * end; edge += 2)
          if (found.apart(edge[0], edge[1])) found.add(edge[0], edge[1]);
        if (!counts_xyz) return;
        const Shape shape(counts_xyz);
        // On a smooth field, most runs lie within one basin and are quickly passed.
        if (basins > count / 64) return found.add_saddles(shape, task);
        for (const auto& step : kSteps)
          along(shape, task, step, 1, [&](i64 from, i64 to, i64 offset) { found.add_run(from, to, offset); });
      });
      const auto leader = keep_forest(links, basins);
      i32* row = rows;
      for (const auto& link : links) *row++ = link.vertex, *row++ = link.own, *row++ = link.beyond;
      for (const i32 vertex : find_lowest(field, basin, count, leader))
        if (vertex >= 0) *row++ = vertex, *row++ = basin[vertex], *row++ = basin[vertex];
      *row_count = (row - rows) / 3;
    });
  });
}

// The elder rule, on links from the highest down. `out` gets saddle, parent and across.
TH_API int th_pair_up(i64 basins, const i64* vertex, const i32* own, const i32* beyond, i64 links, i64* out) {
  return guarded([&] {
    check(basins >= 0 && basins <= kMostVertices);
    check_range(own, links, 0, basins), check_range(beyond, links, 0, basins);
    i64 *saddle = out, *parent = out + basins, *across = out + 2 * basins;
    std::vector<i32> leader(basins);
    for (i32 branch = 0; branch < basins; ++branch)
      saddle[branch] = -1, parent[branch] = across[branch] = leader[branch] = branch;
    for (i64 link = 0; link < links; ++link) {
      const i32 one = find_root(leader, own[link]), other = find_root(leader, beyond[link]);
      if (one == other) continue;
      const i32 younger = std::max(one, other);
      parent[younger] = leader[younger] = std::min(one, other);
      saddle[younger] = vertex[link];
      across[younger] = one < other ? own[link] : beyond[link];
    }
    // Where three or more meet, all join the eldest.
    for (i64 branch = 0; branch < basins; ++branch)
      if (saddle[parent[branch]] == saddle[branch]) parent[branch] = parent[parent[branch]];
  });
}
