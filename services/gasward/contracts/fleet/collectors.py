"""How collectors' tags map to units and signals."""

from gasward.contracts.fleet.base import Settings


class CollectorSections(Settings):
    """Top-level keys of the fleet file."""
