# The charger game has no settings.
