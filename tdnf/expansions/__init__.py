"""The kinds of `Radiator`."""
