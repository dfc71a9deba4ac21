"""Closed forms, the cases that prove tdnf against them, and benchmarks. Not part of the wheel."""
