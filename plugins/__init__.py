"""Users' code: loading it, noticing an edit to it, and sending it to another process."""

from .code import Code
from .contents import Contents
from .errors import PluginError, users_code, users_traceback
from .origins import InCode, InMemory, Origin, active

__all__ = [
    "Code",
    "Contents",
    "InCode",
    "InMemory",
    "Origin",
    "PluginError",
    "active",
    "users_code",
    "users_traceback",
]
