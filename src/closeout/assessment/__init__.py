"""From a project to its results. The workflow caches these steps; other commands call them directly."""
