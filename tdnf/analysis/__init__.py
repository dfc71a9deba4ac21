"""Any `Radiator` in, numbers out."""
