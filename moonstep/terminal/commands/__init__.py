"""The commands at the prompt, in groups. Each is called with the selection and its argument's text."""
