cmake_minimum_required(VERSION 3.18)
project(TopoHotspots LANGUAGES NONE)

if(SKBUILD)
  # The wheel gets the Python files from scikit-build-core.
  set(package topohotspots)
  install(FILES plugin/TopoHotspots.py DESTINATION ${package}/plugin)
else()
  # One folder that ParaView loads as it is.
  set(package TopoHotspots/topohotspots)
  install(FILES plugin/TopoHotspots.py LICENSE DESTINATION TopoHotspots)
  install(DIRECTORY python/topohotspots/ DESTINATION ${package} PATTERN __pycache__ EXCLUDE)

  enable_testing()
  add_test(NAME topohotspots COMMAND ${PROJECT_SOURCE_DIR}/scripts/test)
endif()

install(DIRECTORY xml DESTINATION ${package})
install(DIRECTORY plugin/macros DESTINATION ${package}/plugin PATTERN __pycache__ EXCLUDE)
