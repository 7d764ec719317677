"""Offline work: replay, fit, backtest and plan."""
