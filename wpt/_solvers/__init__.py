"""Solvers. Each takes a `Batch` and returns `Solutions`; none prints, plots or reads files."""
