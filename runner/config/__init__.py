"""From a YAML file and flags to a checked plan of what to run."""
