"""A trace in, one self-contained HTML page out."""
