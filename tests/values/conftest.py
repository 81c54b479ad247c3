from files.conftest import load, read

__all__ = ["load", "read"]
