"""Figures of quality and speed, measured through the facet package as a user would.

Most are functions of the data folder and a preset, which return named numbers.
"""
