# Only the files in the store, which every run writes.
name: null
