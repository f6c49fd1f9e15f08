"""Self-contained HTML reports. `page` is the shell that all of them share."""

from wirework.report.pooled import render_report

__all__ = ["render_report"]
