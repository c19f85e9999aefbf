"""Turning a library's loop, which calls back after each iteration, into a generator."""

import contextvars
import threading
from collections.abc import Callable, Iterator
from queue import SimpleQueue
from typing import Any, TypeVar

Item = TypeVar("Item")

_ENDED = object()


class _Closed(BaseException):
    """Unwinds the library's loop when its generator is closed."""


def as_generator(loop: Callable[[Callable[[Item], None]], None]) -> Iterator[Item]:
    """Yield each item that `loop` passes to the function that it is given.

    The loop has a thread of its own, which runs only while the caller waits for the next item. So
    a clock around `next` sees all of its work, and none is done ahead.
    """
    items: SimpleQueue[Any] = SimpleQueue()
    go_on: SimpleQueue[bool] = SimpleQueue()

    def emit(item: Item) -> None:
        items.put(item)
        if not go_on.get():
            raise _Closed

    def work() -> None:
        try:
            loop(emit)
            items.put(_ENDED)
        except BaseException as error:
            items.put(error)

    # The context carries NumPy's settings for floating-point errors.
    threading.Thread(target=contextvars.copy_context().run, args=(work,), daemon=True).start()
    try:
        while (item := items.get()) is not _ENDED:
            if isinstance(item, BaseException):
                raise item
            yield item
            go_on.put(True)
    finally:
        go_on.put(False)
