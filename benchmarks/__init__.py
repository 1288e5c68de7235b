"""Measurements of speed and accuracy. Each module runs as a script."""
