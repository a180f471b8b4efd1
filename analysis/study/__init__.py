"""Factorial experiments in the simulator."""
