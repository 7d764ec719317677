"""Advisories on their way to a CMMS."""
