"""The mathematics of pipe defects. Pressures are gauge MPa, and sizes are mm."""
