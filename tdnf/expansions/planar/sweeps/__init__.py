"""A plane scanned against frequency, as plane waves."""
