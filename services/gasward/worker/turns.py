"""Long work that is not urgent, such as saving, takes turns with the readings on the event loop."""

import asyncio
import time
from collections.abc import Awaitable, Callable

# A reading passes through the loop some twenty times on its way to an alert.
SHORTEST_TURN_S = 0.001
# Under a backlog the others' turns are long, and this work must still get its share.
SHARE_OF_OTHERS = 0.5


class Turns:
    def __init__(self, *, in_haste: bool) -> None:
        """In haste, as before a rebalance, it lets others run but never idles."""
        self._pause_s = 0.0 if in_haste else SHORTEST_TURN_S
        self._until_s = time.monotonic() + SHORTEST_TURN_S

    @property
    def is_over(self) -> bool:
        return time.monotonic() >= self._until_s

    async def give_way(self, room: Callable[[], Awaitable[None]]) -> None:
        paused_s = time.monotonic()
        await asyncio.sleep(self._pause_s)
        now_s = time.monotonic()
        await room()
        turn_s = max(SHORTEST_TURN_S, SHARE_OF_OTHERS * (now_s - paused_s))
        self._until_s = time.monotonic() + turn_s
