"""Import from, and export to, the tools that hold requirements."""
