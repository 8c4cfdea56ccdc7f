local ffi = require "ffi"
ffi.cdef [[
  typedef struct { int quot, rem; } div_t;
  div_t div(int, int);
  int snprintf(char *, size_t, const char *, ...), puts(const char *), getpid(void);
  void qsort(void *, size_t, size_t, int (*)(const int *, const int *));
]]
local text, numbers = ffi.new "char[32]", ffi.new("int[4]", 3, 1, 4, 2)
ffi.C.snprintf(text, 32, "%s is %d", "half", ffi.C.div(7, 2).quot + ffi.new("int", 0))
print(ffi.string(text), ffi.C.getpid() > 0, text, ffi.errno())
ffi.C.qsort(numbers, 4, 4, function(a, b) return a[0] - b[0] end)
ffi.C.puts "from C"
print(numbers[0], numbers[3], pcall(ffi.load, "missing"))
