"""Catalogs of tar members and chunks, frames that copy from a base, and reading at any offset."""
