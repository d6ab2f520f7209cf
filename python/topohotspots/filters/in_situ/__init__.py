"""What a Catalyst script writes while a simulation runs. It needs no ParaView."""
