"""The HTML report: one page, with no scripts and nothing to fetch."""
