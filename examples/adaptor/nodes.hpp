// What the simulation tells Catalyst, as Conduit nodes.
//
// This uses Conduit's C interface, which libcatalyst and Conduit itself both provide.
#pragma once

#include <conduit.h>

#include <algorithm>
#include <memory>
#include <string>
#include <vector>

#include "simulation.hpp"

using Node = std::unique_ptr<conduit_node, void (*)(conduit_node*)>;

inline Node new_node() { return {conduit_node_create(), conduit_node_destroy}; }

// For catalyst_initialize. The script's options are separate words, as on a command line.
inline Node start_node(const std::string& script, const std::vector<std::string>& options) {
  Node node = new_node();
  conduit_node_set_path_char8_str(node.get(), "catalyst_load/implementation", "paraview");
  conduit_node_set_path_int64(node.get(), "catalyst/mpi_comm", MPI_Comm_c2f(MPI_COMM_WORLD));
  conduit_node* pipeline = conduit_node_fetch(node.get(), "catalyst/scripts/hotspots");
  conduit_node_set_path_char8_str(pipeline, "filename", script.c_str());
  for (const std::string& word : options) {
    conduit_node* entry = conduit_node_append(conduit_node_fetch(pipeline, "args"));
    conduit_node_set_char8_str(entry, word.c_str());
  }
  return node;
}

// The place for the values of a field that has one for each cell.
inline conduit_node* cell_values(conduit_node* mesh, const std::string& name) {
  conduit_node* field = conduit_node_fetch(mesh, ("fields/" + name).c_str());
  conduit_node_set_path_char8_str(field, "association", "element");
  conduit_node_set_path_char8_str(field, "topology", "grid");
  conduit_node_set_path_char8_str(field, "volume_dependent", "false");
  return conduit_node_fetch(field, "values");
}

// This rank's piece as a Blueprint mesh, with its ghost layers.
inline void describe_mesh(Simulation& simulation, conduit_node* mesh) {
  constexpr double spacing = Simulation::kSpacing;
  conduit_node* points = conduit_node_fetch(mesh, "coordsets/points");
  conduit_node_set_path_char8_str(points, "type", "uniform");
  conduit_node_set_path_int32(points, "dims/i", Simulation::kSide + 1);
  conduit_node_set_path_int32(points, "dims/j", Simulation::kSide + 1);
  conduit_node_set_path_int32(points, "dims/k", simulation.layers + 3);
  conduit_node_set_path_float64(points, "origin/x", 0);
  conduit_node_set_path_float64(points, "origin/y", 0);
  conduit_node_set_path_float64(points, "origin/z", (simulation.first - 1) * spacing);
  for (const char* axis : {"spacing/dx", "spacing/dy", "spacing/dz"})
    conduit_node_set_path_float64(points, axis, spacing);
  conduit_node_set_path_char8_str(mesh, "topologies/grid/type", "uniform");
  conduit_node_set_path_char8_str(mesh, "topologies/grid/coordset", "points");

  // An external array is not copied. It must stay as it is until catalyst_execute returns.
  std::vector<double>& values = simulation.temperature;
  conduit_node_set_external_float64_ptr(cell_values(mesh, "temperature"), values.data(),
                                        values.size());

  // VTK reads this field as 32-bit integers, of which 0 marks the rank's own cells.
  std::vector<conduit_int32> ghosts(values.size(), 1);
  std::fill(ghosts.begin() + Simulation::kLayer, ghosts.end() - Simulation::kLayer, 0);
  conduit_node_set_int32_ptr(cell_values(mesh, "ascent_ghosts"), ghosts.data(), ghosts.size());
}

// For catalyst_execute. The scripts read the channel "input" unless --channel names another.
inline Node step_node(Simulation& simulation) {
  Node node = new_node();
  conduit_node_set_path_int64(node.get(), "catalyst/state/timestep", simulation.cycle);
  conduit_node_set_path_float64(node.get(), "catalyst/state/time", simulation.time());
  conduit_node_set_path_char8_str(node.get(), "catalyst/channels/input/type", "mesh");
  describe_mesh(simulation, conduit_node_fetch(node.get(), "catalyst/channels/input/data"));
  return node;
}
