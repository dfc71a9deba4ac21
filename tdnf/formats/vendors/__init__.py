"""The formats of other tools and of instruments, a module each."""
