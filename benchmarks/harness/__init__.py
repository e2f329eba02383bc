"""What the sections share: workloads, timed solves, checks and reports."""
