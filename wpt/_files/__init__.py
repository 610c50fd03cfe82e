"""Readers for measured rectifier curves and channel files."""

from wpt._files.channels import load_channels
from wpt._files.harvester import load_harvester

__all__ = ["load_channels", "load_harvester"]
