"""From a command line to stored records."""
