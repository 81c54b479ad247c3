"""Lasting community numbers: what a run is compared with, and what it stores."""
