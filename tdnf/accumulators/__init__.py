"""Time steps in, `Radiator` out, for any solver."""
