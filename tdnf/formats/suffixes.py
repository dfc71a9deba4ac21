"""The suffixes that can be written. It imports nothing, so that the command line's help can list them."""

OWN = (".h5", ".hdf5")
FAR_FIELDS = (".csv", ".cut", ".sph", ".ffe", ".ffs", ".ffd", ".vtu")
TOUCHSTONE = ".s1p"
EXPORTS = (*FAR_FIELDS, TOUCHSTONE)
