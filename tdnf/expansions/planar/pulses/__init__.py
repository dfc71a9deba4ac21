"""A plane recorded against time, scanned or streamed (Hansen and Yaghjian, 1994)."""
