"""Transmit strategies for wireless power transfer to non-linear energy harvesters.

Powers are in watts. A channel has shape (nodes, antennas), and node m receives ``g[m] @ x``.
"""

from wpt._algorithm_1 import best_beams, sca_iterates
from wpt._channels import array_response, path_loss_db, rician_channels
from wpt._demands import minimum_budget
from wpt._envelope import Mixture, best_mixture
from wpt._files import load_channels, load_harvester
from wpt._harvesters import Harvester, LinearHarvester, LogisticHarvester, Rectenna
from wpt._measured import MeasuredHarvester
from wpt._region import Region, power_region
from wpt._solve import solve
from wpt._strategy import Strategy

__all__ = [  # noqa: RUF022  (the API page follows this order)
    "solve",
    "Strategy",
    "power_region",
    "Region",
    "minimum_budget",
    "Rectenna",
    "LinearHarvester",
    "LogisticHarvester",
    "MeasuredHarvester",
    "load_harvester",
    "Harvester",
    "rician_channels",
    "array_response",
    "path_loss_db",
    "load_channels",
    "best_mixture",
    "Mixture",
    "best_beams",
    "sca_iterates",
]
