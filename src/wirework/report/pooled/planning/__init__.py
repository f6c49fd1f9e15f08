"""The folder and the report that a plan leaves."""
