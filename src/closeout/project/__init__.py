"""A project folder, read and checked as a whole."""
