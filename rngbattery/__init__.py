"""A test battery for random number generators that says what each flaw is.

The names in ``__all__`` are the public API. They are imported on first use, so
that ``rngbattery --help`` does not wait for numpy.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "1.0.0"

if TYPE_CHECKING:
    from .api import run
    from .decomposition.fit import fit, fit_counts
    from .decomposition.power import power
    from .decomposition.serial import serial
    from .errors import InputError
    from .results.battery import Component, Result, TestResult
    from .results.fit import FitResult
    from .results.power import PowerResult
    from .results.serial import SerialResult

__all__ = [
    "Component",
    "FitResult",
    "InputError",
    "PowerResult",
    "Result",
    "SerialResult",
    "TestResult",
    "fit",
    "fit_counts",
    "power",
    "run",
    "serial",
]

_HOMES = {
    "run": ".api",
    "fit": ".decomposition.fit",
    "fit_counts": ".decomposition.fit",
    "serial": ".decomposition.serial",
    "power": ".decomposition.power",
    "FitResult": ".results.fit",
    "PowerResult": ".results.power",
    "SerialResult": ".results.serial",
    "InputError": ".errors",
    "Component": ".results.battery",
    "Result": ".results.battery",
    "TestResult": ".results.battery",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)
