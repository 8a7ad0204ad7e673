"""Hypothesis strategies for update sequences that keep the arboricity promise."""

from hypothesis import settings
from hypothesis import strategies as st

from orientnet import Update

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=30)


@st.composite
def sparse_updates(draw, n=12, alpha=2, hubs=None):
    """Toggle edges, and now and then delete a vertex. A vertex has at most α lower neighbours.

    With `hubs`, every edge is offered from one of that many vertices, so that they fill up.
    """
    vertex = st.integers(0, n - 1)
    tail = st.integers(0, (hubs or n) - 1)
    lower = {v: [] for v in range(n)}
    updates = []
    for u, v in draw(st.lists(st.tuples(tail, vertex), min_size=30, max_size=90)):
        high, low = max(u, v), min(u, v)
        if u == v:
            updates.append(Update.delete(u))
            lower = {w: [] if w == u else [x for x in lower[w] if x != u] for w in lower}
        elif low in lower[high]:
            lower[high].remove(low)
            updates.append(Update.delete(u, v))
        else:
            if len(lower[high]) == alpha:
                updates.append(Update.delete(high, lower[high].pop(0)))
            lower[high].append(low)
            updates.append(Update.insert(u, v))
    return updates
