"""From a data file to its declaration, for `closeout add`."""
