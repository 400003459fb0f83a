"""An attribute that is worked out at its first use."""

import sys
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING or sys.version_info >= (3, 12):
    from functools import cached_property as cached_property
else:

    class cached_property:
        """Python 3.11's own takes a lock, which costs more than most of what is cached of a piece."""

        def __init__(self, compute: Any) -> None:
            self._compute = compute

        def __get__(self, instance: object, owner: type) -> Any:
            return (
                self if instance is None else vars(instance).setdefault(self._compute.__name__, self._compute(instance))
            )
