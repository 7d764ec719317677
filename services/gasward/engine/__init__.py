"""The pure fold over each unit's journal."""
