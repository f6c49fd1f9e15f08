"""The folders and reports that the optics route leaves."""
