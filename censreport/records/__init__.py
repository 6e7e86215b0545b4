"""The types of results.json and of every command's JSON.

A record is a plain dict. Its type makes each item read-only, so a type checker refuses both a
misspelt key and a change to a finished record. `a | {...}` makes a new one.
"""
