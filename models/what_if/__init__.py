"""Planning week after week against demand that turns out otherwise than forecast."""
