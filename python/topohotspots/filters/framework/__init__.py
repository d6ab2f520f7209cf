"""From an analysis to a VTK algorithm: setters, ports, errors and time steps."""
