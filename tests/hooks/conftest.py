import fdtd_hooks  # noqa: F401 (without Meep these tests fail, saying how to get it, rather than skip)
