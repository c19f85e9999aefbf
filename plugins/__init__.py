"""Users' code: loading it, noticing an edit to it, and sending it to another process."""

from .code import Code
from .errors import PluginError, users_code, users_traceback
from .origins import InCode, Origin, active

__all__ = ["Code", "InCode", "Origin", "PluginError", "active", "users_code", "users_traceback"]
