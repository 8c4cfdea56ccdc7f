"""What foreign code, be it C or Python, can do to a Lua state, and how a recording keeps that.

Each such thing is an *effect*: a method of `Effects`, with a number in `vocabulary`. The C API and the Python
API are made of them. In a recorded run each is also written to the `log`, and a replay performs them again in
place of the foreign code. Both go through the same methods, so stacks and errors look alike in the two.

Nothing here needs a compiler or ctypes.
"""
