"""The server of the tracing page, whose own files are in ../web. Its routes are in docs/tracing-server.md."""
