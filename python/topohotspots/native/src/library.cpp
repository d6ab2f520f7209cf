// What the loader asks before it trusts this library.
#include "common.hpp"

namespace th {
namespace {

int widest() {
#ifdef TH_DISPATCH
  __builtin_cpu_init();
  if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") &&
      __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl"))
    return kAvx512;
  if (__builtin_cpu_supports("avx2")) return kAvx2;
#endif
  return kBaseline;
}

std::atomic<int> chosen{widest()};

}  // namespace

int instruction_set() { return chosen.load(std::memory_order_relaxed); }

}  // namespace th

// Raise this, here and in library.py, whenever a function's arguments change.
TH_API int th_interface() { return 4; }

// Uses no wider set than `most`, and returns the one in use.
TH_API int th_instruction_set(th::i64 most) {
  return th::chosen = static_cast<int>(std::clamp<th::i64>(most, 0, th::widest()));
}
