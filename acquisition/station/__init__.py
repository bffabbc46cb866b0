"""Sends the crews' trials to the office over MQTT, and collects them there."""
