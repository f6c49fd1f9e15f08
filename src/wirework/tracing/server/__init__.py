"""The server of the tracing page, whose own files are in ../web."""
