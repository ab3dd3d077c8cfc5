"""From rows to estimates, tables, figures and the report."""
