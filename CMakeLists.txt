cmake_minimum_required(VERSION 3.18)
# Visual Studio and Xcode would build for debugging, and then install the release that is not there.
set(CMAKE_CONFIGURATION_TYPES Release CACHE STRING "What a multi-configuration generator builds")
project(TopoHotspots LANGUAGES NONE)

if(SKBUILD)
  # The wheel gets the Python files from scikit-build-core.
  set(package topohotspots)
else()
  # One folder that ParaView loads as it is.
  set(package TopoHotspots/topohotspots)
  install(FILES plugin/TopoHotspots.py LICENSE DESTINATION TopoHotspots)
  install(DIRECTORY python/topohotspots/ DESTINATION ${package} PATTERN __pycache__ EXCLUDE
    PATTERN src EXCLUDE PATTERN CMakeLists.txt EXCLUDE)

  install(DIRECTORY state_files examples DESTINATION TopoHotspots PATTERN __pycache__ EXCLUDE)

  enable_testing()
  add_test(NAME topohotspots COMMAND ${PROJECT_SOURCE_DIR}/scripts/test)
endif()

install(DIRECTORY xml DESTINATION ${package})
# The Catalyst scripts load the plugin from here.
install(FILES plugin/TopoHotspots.py DESTINATION ${package}/plugin)
install(DIRECTORY plugin/catalyst plugin/macros DESTINATION ${package}/plugin PATTERN __pycache__ EXCLUDE)

option(TOPOHOTSPOTS_NATIVE "Compile the kernels. Without them, NumPy does their work." ON)
include(CheckLanguage)
check_language(CXX)
if(TOPOHOTSPOTS_NATIVE AND CMAKE_CXX_COMPILER)
  if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release)
  endif()
  enable_language(CXX)
  add_subdirectory(python/topohotspots/native)
elseif(TOPOHOTSPOTS_NATIVE)
  message(WARNING "There is no C++ compiler, so the slower NumPy code will run.")
endif()
