"""Cost models. Each turns prices into a ``CostModel``: a table of present values."""
