"""Every defect with its assessment, for an engineer."""
