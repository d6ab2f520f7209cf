// What the loader asks before it trusts this library.
#include "common.hpp"

#ifdef TH_DISPATCH
#include <cpuid.h>
#endif

namespace th {
namespace {

int widest() {
#ifdef TH_DISPATCH
  // By hand, as __builtin_cpu_supports needs a runtime that a cross-compiler may lack.
  constexpr unsigned kSavesVectors = 1u << 27, kAvx2Bit = 1u << 5;
  constexpr unsigned kAvx512Bits = 1u << 16 | 1u << 17 | 1u << 30 | 1u << 31;  // F, DQ, BW, VL
  unsigned a, b, c, d, registers;
  if (!__get_cpuid(1, &a, &b, &c, &d) || !(c & kSavesVectors)) return kBaseline;
  __asm__("xgetbv" : "=a"(registers), "=d"(d) : "c"(0));
  if (!__get_cpuid_count(7, 0, &a, &b, &c, &d)) return kBaseline;
  if ((b & kAvx512Bits) == kAvx512Bits && (registers & 0xe6) == 0xe6) return kAvx512;
  if ((b & kAvx2Bit) && (registers & 6) == 6) return kAvx2;
#endif
  return kBaseline;
}

std::atomic<int> chosen{widest()};

}  // namespace

int instruction_set() { return chosen.load(std::memory_order_relaxed); }

}  // namespace th

// Raise this, here and in library.py, whenever a function's arguments change.
TH_API int th_interface() { return 7; }

// Uses no wider set than `most`, and returns the one in use.
TH_API int th_instruction_set(th::i64 most) {
  return th::chosen = static_cast<int>(std::clamp<th::i64>(most, 0, th::widest()));
}
