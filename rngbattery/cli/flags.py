"""Flags that go together, and reach their command as one argument."""

import functools
from collections.abc import Callable, Mapping
from typing import Any

Command = Callable[..., Any]
Decorator = Callable[[Command], Command]


def bundle(argument: str, make: Callable[..., Any], flags: Mapping[str, Decorator]) -> Decorator:
    """Add ``flags`` to a command, which gets ``argument=make(**values)`` in their place."""

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def with_bundle(**given: Any) -> Any:
            made = make(**{name: given.pop(name) for name in flags})
            return command(**given, **{argument: made})

        decorated: Command = with_bundle
        for flag in reversed(list(flags.values())):
            decorated = flag(decorated)
        return decorated

    return decorate
