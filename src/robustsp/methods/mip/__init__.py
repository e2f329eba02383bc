"""Models for HiGHS."""
