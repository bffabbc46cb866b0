"""Finds out what is on a port, a serial server or an MQTT topic."""
