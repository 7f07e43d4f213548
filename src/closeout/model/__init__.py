"""The shapes that every layer shares: declared values, charts and results."""
