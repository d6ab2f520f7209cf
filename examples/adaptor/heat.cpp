// The simulation with Catalyst attached: heat SCRIPT [OPTION...]
#include <catalyst.h>

#include <iostream>

#include "nodes.hpp"

namespace {

bool succeeded(catalyst_status status, const char* call) {
  if (status != catalyst_status_ok) std::cerr << call << " failed with status " << status << ".\n";
  return status == catalyst_status_ok;
}

void run(int argc, char** argv) {
  if (argc < 2) throw std::runtime_error("Give a Catalyst script, and then its options.");
  Simulation simulation;
  const Node start = start_node(argv[1], {argv + 2, argv + argc});
  if (!succeeded(catalyst_initialize(start.get()), "catalyst_initialize"))
    throw std::runtime_error("Set CATALYST_IMPLEMENTATION_PATHS to ParaView's lib/catalyst.");
  while (simulation.cycle < Simulation::kCycles) {
    simulation.advance();
    // All ranks make this call. A step that fails is no reason to end the simulation.
    succeeded(catalyst_execute(step_node(simulation).get()), "catalyst_execute");
  }
  // The scripts write their last tables now, for which they need MPI.
  succeeded(catalyst_finalize(new_node().get()), "catalyst_finalize");
}

}  // namespace

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  try {
    run(argc, argv);
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    MPI_Abort(MPI_COMM_WORLD, 1);
  }
  MPI_Finalize();
}
