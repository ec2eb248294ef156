"""Figures of quality on public scenes, measured through the facet package as a user would.

Each figure is a function of the data folder and a preset, which returns named numbers.
"""
