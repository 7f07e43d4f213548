"""The only code that opens users' files."""
