"""Serial ports, TCP and MQTT: the ways bytes reach us."""
