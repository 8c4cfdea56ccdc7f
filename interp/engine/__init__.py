"""Turns syntax trees into executable nodes, and puts probes on them."""
