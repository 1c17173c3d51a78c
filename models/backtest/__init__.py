"""Planning week after week against sales that turn out otherwise than forecast."""
