"""What each kind of instrument says on the wire, written apart from the codecs that read it."""
