"""What both processes share: messages, sockets and the attributes of a launch."""
