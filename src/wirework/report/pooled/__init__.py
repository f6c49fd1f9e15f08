"""The folders and reports that the pooled route leaves."""
