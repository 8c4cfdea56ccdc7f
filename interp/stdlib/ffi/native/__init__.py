"""The boundary with C. Whatever comes from outside passes one of these:

Memory.read, Memory.read_string   every read of C memory; `Memory.peek` for the debugger's own
Memory.allocate                   every address of ours
Calls.call_c, Calls.errno         every call of a C function
Callbacks._enter                  every call from C
Library.address_of                every symbol
"""
