// Checks each step's mesh with Blueprint, and saves the nodes as JSON: check_nodes [OPTION...]
// It needs Conduit, but neither libcatalyst nor ParaView.
#include <conduit_blueprint.h>

#include "nodes.hpp"

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  Simulation simulation;
  auto save = [&](const Node& node, const std::string& name) {
    const std::string file = name + "_" + std::to_string(simulation.rank) + ".json";
    conduit_node_save(node.get(), file.c_str(), "json");
  };
  save(start_node("track_in_situ.py", {argv + 1, argv + argc}), "start");
  while (simulation.cycle < Simulation::kCycles) {
    simulation.advance();
    const Node step = step_node(simulation), report = new_node();
    const conduit_node* mesh = conduit_node_fetch(step.get(), "catalyst/channels/input/data");
    if (!conduit_blueprint_verify("mesh", mesh, report.get())) {
      conduit_node_print(report.get());
      MPI_Abort(MPI_COMM_WORLD, 1);
    }
    save(step, "step_" + std::to_string(simulation.cycle));
  }
  MPI_Finalize();
}
