"""A function for each figure. Its name gives the ID, and its docstring is the caption.

They use only the public interface and `canvas`, so that each can be printed as a script.
"""
