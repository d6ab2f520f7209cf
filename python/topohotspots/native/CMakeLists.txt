# The kernels link to neither Python nor VTK, so one build serves every ParaView.
set(TOPOHOTSPOTS_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

find_package(Threads REQUIRED)
add_library(topohotspots_kernels MODULE
  src/ascent.cpp src/blur.cpp src/branches.cpp src/density.cpp src/events.cpp src/library.cpp
  src/links.cpp src/neighbours.cpp src/parts.cpp src/scan.cpp src/shapes.cpp src/tracking.cpp
  src/volume.cpp src/surfaces.cpp src/warping.cpp)
target_compile_features(topohotspots_kernels PRIVATE cxx_std_17)
target_link_libraries(topohotspots_kernels PRIVATE Threads::Threads)
set_target_properties(topohotspots_kernels PROPERTIES
  PREFIX "" CXX_VISIBILITY_PRESET hidden MSVC_RUNTIME_LIBRARY MultiThreaded)

if(NOT MSVC)
  # Without fused multiply-adds, every instruction set gives the same bits.
  target_compile_options(topohotspots_kernels PRIVATE
    -Wall -Wextra -fopenmp-simd -ffp-contract=off -fno-math-errno -fno-trapping-math)
endif()
if(TOPOHOTSPOTS_SANITIZE)
  set(flags -fsanitize=${TOPOHOTSPOTS_SANITIZE} -fno-sanitize-recover=all)
  target_compile_options(topohotspots_kernels PRIVATE ${flags} -O1 -D_GLIBCXX_ASSERTIONS)
  target_link_options(topohotspots_kernels PRIVATE ${flags})
elseif(CMAKE_SYSTEM_NAME STREQUAL "Linux")
  # ParaView and conda may bring an older C++ runtime than the compiler's.
  include(CheckLinkerFlag)
  check_linker_flag(CXX -static-libstdc++ has_static_runtime)
  if(has_static_runtime)
    target_link_options(topohotspots_kernels PRIVATE -static-libstdc++ LINKER:--exclude-libs,ALL)
  endif()
endif()

install(TARGETS topohotspots_kernels LIBRARY DESTINATION ${package}/native)
