"""Files in and out. `files` is the way in, and imports only what the file at hand needs."""
