"""Speed, memory and quality beside a baseline in the same run. docs/performance.md has the commands."""
