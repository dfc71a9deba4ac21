"""Far fields from pulses recorded on a plane (Hansen and Yaghjian, 1994)."""
