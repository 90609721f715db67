"""Checking a printed table: read it, find its convention, judge its cells, and report."""
