// Threads, the choice of instruction set, and errors across the C interface.
#pragma once

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <exception>
#include <limits>
#include <mutex>
#include <new>
#include <stdexcept>
#include <system_error>
#include <thread>
#include <vector>

#ifdef _WIN32
#define TH_API extern "C" __declspec(dllexport)
#else
#define TH_API extern "C" __attribute__((visibility("default")))
#endif

#if defined(__GNUC__) && defined(__x86_64__)
#define TH_DISPATCH 1
#endif

#ifdef __GNUC__
#define TH_INLINE inline __attribute__((always_inline))
#define TH_PRAGMA(text) _Pragma(#text)
#define TH_SIMD _Pragma("omp simd")
#define TH_SIMD_MIN(name) TH_PRAGMA(omp simd reduction(min : name))
#else
#define TH_INLINE __forceinline
#define TH_SIMD
#define TH_SIMD_MIN(name)
#endif

namespace th {

using i32 = std::int32_t;
using i64 = std::int64_t;
constexpr i64 kMostVertices = std::numeric_limits<i32>::max();

enum Status { kDone, kBadArgument, kNoMemory, kFailed };
enum InstructionSet { kBaseline, kAvx2, kAvx512 };

int instruction_set();

inline void check(bool holds) {
  if (!holds) throw std::invalid_argument("bad argument");
}

// Every value must lie in [low, high).
template <class T>
void check_range(const T* values, i64 count, i64 low, i64 high) {
  bool holds = true;
  for (i64 i = 0; i < count; ++i) holds &= (values[i] >= low) & (values[i] < high);
  check(holds);
}

template <class Work>
int guarded(Work&& work) noexcept {
  try {
    work();
    return kDone;
  } catch (const std::invalid_argument&) {
    return kBadArgument;
  } catch (const std::bad_alloc&) {
    return kNoMemory;
  } catch (...) {
    return kFailed;
  }
}

// Calls work(T{}) with T float or double.
template <class Work>
void with_type(i64 bytes, Work&& work) {
  check(bytes == 4 || bytes == 8);
  bytes == 4 ? work(float{}) : work(double{});
}

#ifdef TH_DISPATCH
template <class Work>
__attribute__((target("avx2"), flatten)) void run_avx2(Work& work) {
  work();
}

template <class Work>
__attribute__((target("avx512f,avx512bw,avx512dq,avx512vl"), flatten)) void run_avx512(Work& work) {
  work();
}
#endif

// Runs work() as compiled for the widest vectors that this processor has.
template <class Work>
void vectorised(Work&& work) {
#ifdef TH_DISPATCH
  if (instruction_set() == kAvx512) return run_avx512(work);
  if (instruction_set() == kAvx2) return run_avx2(work);
#endif
  work();
}

// Calls work(task, worker) for each task. No result may depend on who takes which.
template <class Work>
void parallel(i64 threads, i64 tasks, Work&& work) {
  std::atomic<i64> next{0};
  std::exception_ptr failure;
  std::mutex lock;
  auto serve = [&](i64 worker) {
    try {
      for (i64 task; (task = next++) < tasks;) work(task, worker);
    } catch (...) {
      next = tasks;
      std::lock_guard<std::mutex> held(lock);
      failure = std::current_exception();
    }
  };
  check(threads >= 1);
  std::vector<std::thread> others;
  others.reserve(std::max<i64>(std::min(threads, tasks), 0));
  try {
    for (i64 worker = 1; worker < std::min(threads, tasks); ++worker)
      others.emplace_back(serve, worker);
  } catch (const std::system_error&) {
    // The threads that did start take all the tasks.
  }
  serve(0);
  for (auto& other : others) other.join();
  if (failure) std::rethrow_exception(failure);
}

constexpr i64 parts(i64 count, i64 size) { return (count + size - 1) / size; }

// Calls work(begin, end) on pieces of [0, count).
template <class Work>
void in_pieces(i64 threads, i64 count, i64 size, Work&& work) {
  parallel(threads, parts(count, size),
           [&](i64 task, i64) { work(task * size, std::min(count, (task + 1) * size)); });
}

inline i32 find_root(std::vector<i32>& leader, i32 node) {
  while (leader[node] != node) node = leader[node] = leader[leader[node]];
  return node;
}

}  // namespace th
