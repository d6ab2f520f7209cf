"""The ``topohotspots`` command."""
