// The space-time permutation scan. core/outbreaks/scan.py describes it, and is its twin.
#include <cmath>

#include "common.hpp"

namespace th {
namespace {

using u64 = std::uint64_t;

struct Problem {
  const i64* starts;
  i64 discs;
  const i32* members;
  i64 entries;
  const i32* step;
  i64 events;
  const double* before;
  i64 steps, cycle, longest, prospective;
  const i64* ladder;
  i64 rungs;

  void validate() const {
    check(discs >= 0 && events >= 0 && events <= kMostVertices && steps >= 1 && cycle >= 1 && cycle <= 32);
    check(starts[0] == 0 && starts[discs] == entries && std::is_sorted(starts, starts + discs + 1));
    check_range(members, entries, 0, events);
    check_range(step, events, 0, steps);
    check_range(ladder, rungs, 1, kMostVertices);
  }

  double score(double observed, double expected) const {
    if (!(observed > expected)) return 0;
    const double rest = events - observed;
    return observed * std::log(observed / std::max(expected, 1e-300)) +
           (rest > 0 ? rest * std::log(rest / (events - expected)) : 0);
  }

  // For each count of the ladder, the expectation under which it scores over `floor`.
  void limits(double floor, std::vector<double>& out) const {
    out.resize(rungs);
    for (i64 rung = 0; rung < rungs; ++rung) {
      double low = 0, high = ladder[rung];
      for (int i = 0; i < 24; ++i) (score(ladder[rung], (low + high) / 2) > floor ? low : high) = (low + high) / 2;
      out[rung] = high;
    }
  }
};

inline int lowest_bit(u64 word) {
#ifdef __GNUC__
  return __builtin_ctzll(word);
#else
  int bit = 0;
  while (!(word >> bit & 1)) ++bit;
  return bit;
#endif
}

// One disc's events in time order, with the number that it expects before and after each one's step.
struct Disc {
  const Problem& problem;
  std::vector<i32> counts, step, weekday, ends;
  std::vector<u64> occupied;
  std::vector<double> low, high;
  i64 size = 0;

  explicit Disc(const Problem& p) : problem(p), counts(p.steps), weekday(p.steps), occupied(parts(p.steps, 64)) {
    for (i64 at = 0; at < p.steps; ++at) weekday[at] = static_cast<i32>(at % p.cycle);
  }

  // A counting sort that visits only the steps in use.
  void load(i64 disc, const i32* step_of) {
    const i32* members = problem.members + problem.starts[disc];
    const i64 cycle = problem.cycle;
    size = problem.starts[disc + 1] - problem.starts[disc];
    if (static_cast<i64>(step.size()) < size) step.resize(size), low.resize(size), high.resize(size);
    double by_weekday[32] = {};
    for (i64 i = 0; i < size; ++i) {
      const i32 at = step_of[members[i]];
      ++counts[at];
      occupied[at >> 6] |= u64{1} << (at & 63);
      if (cycle > 1) ++by_weekday[weekday[at]];
    }
    if (cycle == 1) by_weekday[0] = static_cast<double>(size);
    i64 next = 0;
    ends.clear();
    for (size_t word = 0; word < occupied.size(); ++word) {
      for (u64& bits = occupied[word]; bits; bits &= bits - 1) {
        const i32 at = static_cast<i32>(word * 64 + lowest_bit(bits));
        const double* row = problem.before + at * cycle;
        double until = 0;
        for (i64 day = 0; day < cycle; ++day) until += row[day] * by_weekday[day];
        const double through = until + (row[cycle + weekday[at]] - row[weekday[at]]) * by_weekday[weekday[at]];
        for (const i64 end = next + counts[at]; next < end; ++next) step[next] = at, low[next] = until, high[next] = through;
        counts[at] = 0;
        ends.push_back(static_cast<i32>(next - 1));
      }
    }
    if (problem.prospective && size) high[size - 1] = static_cast<double>(size);
  }

  i32 last_step(i64 end) const { return problem.prospective ? static_cast<i32>(problem.steps - 1) : step[end]; }

  // The least that a window of `back + 1` events expects. One that ends within a step is never least.
  double least(i64 back) const {
    const double *from = low.data(), *to = high.data();
    double lowest = INFINITY;
    if (problem.prospective) return to[size - 1] - from[size - 1 - back];
    if (size > 3 * static_cast<i64>(ends.size())) {
      for (auto end = ends.rbegin(); end != ends.rend() && *end >= back; ++end)
        lowest = std::min(lowest, to[*end] - from[*end - back]);
      return lowest;
    }
    TH_SIMD_MIN(lowest) for (i64 end = back; end < size; ++end) {
      const double expected = to[end] - from[end - back];
      lowest = expected < lowest ? expected : lowest;
    }
    return lowest;
  }

  // Calls visit(end, begin, score) for each window that expects less than the limit of its count.
  template <class Visit>
  void windows(const std::vector<double>& limits, Visit&& visit) const {
    double lowest = 0;  // More events never expect less, so this holds for the next counts too.
    for (i64 rung = 0; rung < problem.rungs && problem.ladder[rung] <= size; ++rung) {
      const i64 back = problem.ladder[rung] - 1;
      if (lowest >= limits[rung] || (lowest = least(back)) >= limits[rung]) continue;
      for (i64 end = problem.prospective ? size - 1 : back; end < size; ++end) {
        const double expected = high[end] - low[end - back];
        if (expected < limits[rung] && last_step(end) - step[end - back] < problem.longest)
          visit(end, end - back, problem.score(back + 1.0, expected));
      }
    }
  }
};

u64 mixed(u64 value) {
  value = (value ^ value >> 30) * 0xBF58476D1CE4E5B9;
  value = (value ^ value >> 27) * 0x94D049BB133111EB;
  return value ^ value >> 31;
}

// Sorting by a hash, and not shuffling, lets NumPy deal out the very same steps.
std::vector<i32> permuted(const Problem& problem, const std::vector<i32>& by_weekday, u64 seed, u64 replicate) {
  const u64 start = mixed(seed << 32 | replicate);
  std::vector<u64> keys(problem.events);
  for (i64 i = 0; i < problem.events; ++i) {
    const u64 draw = mixed(start + (i + 1) * 0x9E3779B97F4A7C15) >> 36, weekday = problem.step[i] % problem.cycle;
    keys[i] = weekday << 59 | draw << 31 | i;
  }
  std::sort(keys.begin(), keys.end());
  std::vector<i32> dealt(problem.events);
  for (i64 i = 0; i < problem.events; ++i) dealt[keys[i] & kMostVertices] = by_weekday[i];
  return dealt;
}

}  // namespace
}  // namespace th

using namespace th;

#define TH_PROBLEM                                                                                      \
  const i64 *starts, i64 discs, const i32 *members, i64 entries, const i32 *step, i64 events,           \
      const double *before, i64 steps, i64 cycle, i64 longest, i64 prospective, const i64 *ladder, i64 rungs
#define TH_FIELDS starts, discs, members, entries, step, events, before, steps, cycle, longest, prospective, ladder, rungs

TH_API int th_permuted_maxima(TH_PROBLEM, i64 seed, i64 first, i64 end, double* maxima, i64 threads) {
  return guarded([&] {
    const Problem problem{TH_FIELDS};
    problem.validate();
    check(seed >= 0 && first >= 0 && first <= end);
    std::vector<i32> by_weekday(step, step + events);
    std::stable_sort(by_weekday.begin(), by_weekday.end(), [&](i32 a, i32 b) { return a % cycle < b % cycle; });
    parallel(threads, end - first, [&](i64 task, i64) {
      const std::vector<i32> dealt = permuted(problem, by_weekday, seed, first + task);
      Disc disc(problem);
      std::vector<double> limits;
      double best = 0, known = -1;
      vectorised([&] {
        for (i64 index = 0; index < discs; ++index) {
          if (best > known) problem.limits(known = best, limits);
          disc.load(index, dealt.data());
          disc.windows(limits, [&](i64, i64, double score) { best = std::max(best, score); });
        }
      });
      maxima[task] = best;
    });
  });
}

// For each event of each disc, in time order: the best window that ends on it, if over `floor`.
TH_API int th_best_windows(TH_PROBLEM, double floor, double* scores, i32* first, i32* last, i64 threads) {
  return guarded([&] {
    const Problem problem{TH_FIELDS};
    problem.validate();
    std::vector<double> limits;
    problem.limits(floor, limits);
    in_pieces(threads, discs, 64, [&](i64 begin, i64 end) {
      Disc disc(problem);
      for (i64 index = begin; index < end; ++index) {
        disc.load(index, step);
        disc.windows(limits, [&](i64 to, i64 from, double score) {
          const i64 at = starts[index] + to;
          if (score > std::max(scores[at], floor))
            scores[at] = score, first[at] = disc.step[from], last[at] = disc.last_step(to);
        });
      }
    });
  });
}
