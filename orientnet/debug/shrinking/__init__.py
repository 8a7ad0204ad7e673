"""Cutting a failing run down, by delta debugging over its changes."""
