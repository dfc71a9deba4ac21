"""What a plane yields, from `pulses` or from `sweeps`, and the geometry and probe correction that both share."""
