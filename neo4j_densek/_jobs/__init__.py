"""The job description, and the ways to run one."""
