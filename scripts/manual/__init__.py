"""Keeps the manual true: runs its examples, and writes its reference pages and its site."""
