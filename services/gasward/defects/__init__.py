"""Defects in the wall of a section: their strength, their growth, and when and how to repair."""
