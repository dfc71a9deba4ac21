"""From named columns, wherever they come from, to scans and far fields."""
