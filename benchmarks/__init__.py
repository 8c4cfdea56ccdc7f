"""Speed and memory, each as a ratio within one run or against a stated limit."""
