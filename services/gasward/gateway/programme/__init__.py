"""The programme at a gateway: drawn up, stored, shown and approved."""
