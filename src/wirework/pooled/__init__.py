"""Recover every connection from many broad measurements."""
