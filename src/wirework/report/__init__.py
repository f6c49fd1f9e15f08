"""Result folders and self-contained HTML reports. `page` is the shell that all reports share."""
