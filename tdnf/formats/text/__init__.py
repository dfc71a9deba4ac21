"""Reading text as people save it: lines, cells, headings and tables. Every text format reads through here."""
