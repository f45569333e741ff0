"""Stands in for a later release: an application that no backup has, with a migration that needs the restored rows."""
