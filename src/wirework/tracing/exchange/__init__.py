"""Bring other programs' tracings into a project."""
