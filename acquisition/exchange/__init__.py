"""How trials travel between data folders, as bundles or over MQTT, and the checks on their chains."""
