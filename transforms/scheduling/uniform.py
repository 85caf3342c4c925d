"""The uniform ALAP schedule of Khammassi et al., "OpenQL", section 6.2.3, in O(n log n).

From the end backward, gates move later than their earliest times while fewer are running than the average
that the remaining work needs. A gate that has reached its earliest time stays there, so nothing gets longer.
"""

import math
from collections.abc import Container, Sequence
from heapq import heappop, heappush

from qstrata.transforms.scheduling.list_schedule import Time


def uniform_starts(
    earliest: Sequence[Time],
    lengths: Sequence[Time],
    after: Sequence[Sequence[int]],
    loaded: Sequence[int],
    pinned: Container[int],
) -> list[Time]:
    """`loaded` are the gates to spread; any other node goes as late as it can. The last node is the end."""
    end, is_loaded = len(after) - 1, set(loaded)
    waits, live = [0] * len(after), [end]
    for node in live:
        for earlier in after[node]:
            live += [] if waits[earlier] else [earlier]
            waits[earlier] += 1
    starts, latest_ends = list(earliest), list[Time]([earliest[end]] * len(after))
    # Heaps of negated times: `coming` gates by their latest end, `ready` by their earliest, `running` by their start.
    coming: list[tuple[Time, int]] = []
    ready: list[tuple[Time, int]] = []
    running: list[Time] = []

    def place(first: int, time: Time) -> None:
        pending = [(first, time)]
        while pending:
            node, ends_at = pending.pop()
            starts[node] = ends_at - lengths[node]
            for earlier in after[node]:
                latest_ends[earlier] = min(latest_ends[earlier], starts[node])
                waits[earlier] -= 1
                if waits[earlier]:
                    continue
                latest = earliest[earlier] + lengths[earlier] if earlier in pinned else latest_ends[earlier]
                if earlier in is_loaded:
                    heappush(coming, (-latest, earlier))
                else:
                    pending.append((earlier, latest))

    now, work = earliest[end], sum(lengths[node] for node in loaded)
    place(end, now)
    while coming or ready:
        while coming and -coming[0][0] >= now:
            node = heappop(coming)[1]
            heappush(ready, (-earliest[node] - lengths[node], node))
        while running and -running[0] >= now:
            heappop(running)
        while ready and (-ready[0][0] >= now or len(running) < math.ceil(work / now)):
            place(node := heappop(ready)[1], now)
            heappush(running, -starts[node])
        then = -min([*(heap[0][0] for heap in (coming, ready) if heap), *running[:1]])
        now, work = then, work - len(running) * (now - then)
    return starts
