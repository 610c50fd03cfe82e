"""Wireless power transfer to non-linear energy harvesters."""
