"""Scenes, and their two renderers. Nothing here knows any mathematics."""
