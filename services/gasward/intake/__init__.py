"""Bytes and files to journal entries."""
