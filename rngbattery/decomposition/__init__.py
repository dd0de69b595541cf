"""``fit``, ``serial`` and ``power``: one table of the user's own cells, split into components."""
