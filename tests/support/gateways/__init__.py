"""Stand-ins for the gateways, on loopback. Each checks what the real client code sends."""
