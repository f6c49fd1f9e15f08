"""The limit on wrong passwords."""

import math
import threading
import time
from collections import deque
from collections.abc import Callable

from wirework.tracing.server.replies import Refusal

WINDOW_SECONDS = 15 * 60
# The tightest is on the pair, so that a stranger cannot easily lock a person out.
MOST_FOR_PAIR, MOST_FOR_ADDRESS, MOST_FOR_NAME, MOST_IN_ALL = 5, 30, 50, 5_000


class Attempts:
    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock, self._lock = clock, threading.Lock()
        self._recent: deque[tuple[float, str, str]] = deque()

    def begin(self, name: str, address: str) -> None:
        """Count it before the password is checked, so that attempts made at once count too."""
        with self._lock:
            now = self._clock()
            while self._recent and self._recent[0][0] <= now - WINDOW_SECONDS:
                self._recent.popleft()
            of_name = [attempt for attempt in self._recent if attempt[1] == name]
            for counted, most in (
                ([attempt for attempt in of_name if attempt[2] == address], MOST_FOR_PAIR),
                ([attempt for attempt in self._recent if attempt[2] == address], MOST_FOR_ADDRESS),
                (of_name, MOST_FOR_NAME),
                (self._recent, MOST_IN_ALL),
            ):
                if len(counted) >= most:
                    minutes = math.ceil((counted[0][0] + WINDOW_SECONDS - now) / 60)
                    raise Refusal(429, "attempts", f"Too many wrong passwords. Try again in {minutes} min.")
            self._recent.append((now, name, address))

    def succeed(self, name: str, address: str) -> None:
        with self._lock:
            self._recent = deque(attempt for attempt in self._recent if attempt[1:] != (name, address))
