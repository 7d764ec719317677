"""The HTTP side: access, routes and their description."""
