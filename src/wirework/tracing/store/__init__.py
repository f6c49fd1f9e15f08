"""A project in SQLite or PostgreSQL. All of the project's SQL is in this package."""
