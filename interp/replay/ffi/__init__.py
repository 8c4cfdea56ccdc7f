"""Records what LuaJIT's `ffi` gets from C, and replays it with no C and no real memory.

Addresses, symbols, errno and the results of calls are answers like any other. Memory is not, or numeric code
would log each read. Both runs keep a `Shadow`: for each address, the byte that the program last wrote or saw
there. A replay has no other memory. The live run compares each read with its shadow, and logs only those that
differ. So it does not matter how C came to know an address, or when it wrote.
"""
