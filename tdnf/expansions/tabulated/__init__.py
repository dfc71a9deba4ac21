"""Far fields that other tools tabulated."""
