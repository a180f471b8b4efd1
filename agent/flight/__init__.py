"""Carrying out agreed plans."""
