"""The machine that a measurement ran on."""

import os
import platform
import re
from pathlib import Path


def processor() -> str:
    """Its name and its number of cores."""
    listing = Path("/proc/cpuinfo")
    named = listing.exists() and re.search(r"model name\s*: (.*)", listing.read_text())
    return f"{named[1] if named else platform.machine()}, {os.cpu_count()} cores"
