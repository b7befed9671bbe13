"""An example of an ltlarena plugin package."""
