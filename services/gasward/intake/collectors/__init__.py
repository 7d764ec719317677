"""Messages of collectors, which speak of tags and not of units."""
