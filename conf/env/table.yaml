path: null            # a YAML file with one entry for each state
