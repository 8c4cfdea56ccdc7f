"""What events pass through between the tracer and a printer."""
