from files.conftest import load, read
from plugin.conftest import live_service

__all__ = ["live_service", "load", "read"]
