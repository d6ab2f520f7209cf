cmake_minimum_required(VERSION 3.18)
project(heat LANGUAGES C CXX)

option(WITH_CATALYST "Build the simulation. If off, build the check of its nodes instead." ON)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED COMPONENTS CXX)

if(WITH_CATALYST)
  find_package(catalyst 2.0 REQUIRED)
  add_executable(heat heat.cpp)
  target_link_libraries(heat PRIVATE catalyst::catalyst MPI::MPI_CXX)
else()
  # Conduit's own package file would ask for HDF5, which the check does not need.
  find_path(CONDUIT_HEADERS conduit_blueprint.h PATH_SUFFIXES conduit REQUIRED)
  find_library(CONDUIT conduit REQUIRED)
  find_library(BLUEPRINT conduit_blueprint REQUIRED)
  add_executable(check_nodes check_nodes.cpp)
  target_include_directories(check_nodes PRIVATE ${CONDUIT_HEADERS})
  target_link_libraries(check_nodes PRIVATE ${BLUEPRINT} ${CONDUIT} MPI::MPI_CXX)
endif()
