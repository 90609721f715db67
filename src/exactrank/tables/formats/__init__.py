"""Typesetting: each module writes a `Sheet` in some formats, and computes nothing."""
